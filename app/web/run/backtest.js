// A plan's forecast beside what the next year's actual lists gave.

import { schoolName } from "../data/set.js";
import { disclosure, h, list } from "../lib/dom.js";
import { amount, counted, percent, rounded, span, whole } from "../lib/format.js";
import { dataTable, plainTable } from "../lib/table.js";

const FIGURES = {
  placed: "More children placed",
  more_first_choices: "More first choices",
  baseline_unassigned: "No place, with no new seats",
  unassigned: "No place, with the plan",
  advantage_placed: "Placed beyond the rule of thumb",
};

function changes(data, { growth, growth_by_area: byArea, drift, appeared, vanished, renamed }) {
  const name = (id) => schoolName(data.school.get(id) ?? { id });
  const ids = [
    ...Object.entries(renamed).map(([before, after]) => `${name(before)} now has the id ${after}.`),
    ...vanished.filter((id) => !Object.hasOwn(renamed, id)).map((id) => `${name(id)} is gone.`),
    ...appeared.filter((id) => !Object.values(renamed).includes(id)).map((id) => `${id} is new.`),
  ];
  const areas = Object.entries(byArea);
  const columns = [
    { title: "Area", text: true, value: ([area]) => area },
    { title: "Growth", value: ([, share]) => share, cell: ([, share]) => percent(share) },
  ];
  return [
    h(
      "p.aside",
      `The next year had ${percent(Math.abs(growth))} ${growth < 0 ? "fewer" : "more"} children. `,
      drift !== null &&
        `Beyond chance, schools’ popularity drifted by ${whole(100 * drift)}%. For later plans, you can enter ${amount(drift)} as the drift.`,
    ),
    h(
      "div.more",
      areas.length > 0 &&
        disclosure("Growth by area", () =>
          h(
            "div.slim",
            dataTable({ label: "Growth by area", columns, rows: areas, words: ([area]) => area }),
          ),
        ),
      ids.length > 0 &&
        disclosure(`${counted(ids.length, "school")} came, went or changed id`, () => list(ids)),
    ),
  ];
}

export function backtest(data, { forecast, actual, change }) {
  const side = (value, { low, high }) =>
    value < rounded(low) ? "below" : value > rounded(high) ? "above" : "in";
  const columns = [
    { title: "Children", text: true, value: (name) => FIGURES[name] },
    forecast && {
      title: "Forecast, and 8 years of 10",
      cell: (name) => [`about ${whole(forecast[name].expected)}`, h("small", span(forecast[name]))],
    },
    {
      title: "What happened",
      cell: (name) => [
        h("b", whole(actual[name])),
        forecast && h("small", `${side(actual[name], forecast[name])} the range`),
      ],
    },
  ];
  return [
    h(
      "div.abreast.medium",
      plainTable("The forecast beside what happened", columns, Object.keys(FIGURES)),
    ),
    change && changes(data, change),
  ];
}
