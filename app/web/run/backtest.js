// A plan's forecast beside what the next year's actual lists gave.

import { schoolName } from "../data/set.js";
import { disclosure, h, list } from "../lib/dom.js";
import { amount, counted, percent, span, whole } from "../lib/format.js";
import { plainTable } from "../lib/table.js";

const FIGURES = {
  placed: "More children placed",
  more_first_choices: "More first choices",
  baseline_unassigned: "No place, with no new seats",
  unassigned: "No place, with the plan",
  advantage_placed: "Placed beyond the rule of thumb",
};

function changes(data, { growth, drift, appeared, vanished, renamed }) {
  const name = (id) => schoolName(data.school.get(id) ?? { id });
  const ids = [
    ...Object.entries(renamed).map(([before, after]) => `${name(before)} now has the id ${after}.`),
    ...vanished.filter((id) => !Object.hasOwn(renamed, id)).map((id) => `${name(id)} is gone.`),
    ...appeared.filter((id) => !Object.values(renamed).includes(id)).map((id) => `${id} is new.`),
  ];
  return [
    h("p.aside",
      `The next year had ${percent(Math.abs(growth))} ${growth < 0 ? "fewer" : "more"} children. `,
      drift !== null && `Schools’ popularity moved by ${amount(drift)}, which you can enter as the drift of later plans.`),
    ids.length > 0 && h("div.more", disclosure(`${counted(ids.length, "school")} came, went or changed id`, () => list(ids))),
  ];
}

export function backtest(data, { forecast, actual, change }) {
  const isInside = (name) => actual[name] >= Math.round(forecast[name].low) && actual[name] <= Math.round(forecast[name].high);
  const columns = [
    { title: "Children", text: true, value: (name) => FIGURES[name] },
    forecast && { title: "Forecast", cell: (name) => [`about ${whole(forecast[name].expected)}`, h("small", span(forecast[name]))] },
    { title: "What happened", cell: (name) => [h("b", whole(actual[name])), forecast && h("small", isInside(name) ? "in the range" : "outside it")] },
  ];
  return [h("div.abreast", plainTable("The forecast beside what happened", columns, Object.keys(FIGURES))), change && changes(data, change)];
}
