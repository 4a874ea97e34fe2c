// What one plan is expected to do, and the schools that it leaves out.

import { schoolColumn } from "../data/set.js";
import { disclosure, figure, h, section } from "../lib/dom.js";
import { amount, children, cost, rounded, signed, span, whole } from "../lib/format.js";
import { dataTable, plainTable } from "../lib/table.js";
import { NO_FORECAST, figuresOf, goalName } from "./plans.js";

const RULES = {
  capacity: "by the size of schools",
  excess_demand: "by first choices beyond capacity",
};
const NEXT_IN_LINE = 5; // the report has more

export function planLead({ job, request, spent, unit, target }) {
  const price = `Costs ${cost(spent, unit)}`;
  if (job.kind === "evaluate") return `${price}.`;
  if (target?.reached)
    return `${price}: the cheapest plan found that places ${whole(target.placed)} more children.`;
  if (target)
    return `${price}. Placing ${whole(target.placed)} more children is out of reach; this is the nearest.`;
  const left = request.budget - spent > 0.005 ? `, of a budget of ${amount(request.budget)}` : "";
  const goal = goalName(request.objective);
  return `${price}${left}. Goal: ${goal[0].toLowerCase()}${goal.slice(1)}.`;
}

// "about 3 more children" or "about 2 fewer first choices"
function moreOrFewer(value, one, many) {
  const size = whole(Math.abs(value));
  return size === "0"
    ? `about as many ${many}`
    : `about ${size} ${value > 0 ? "more" : "fewer"} ${size === "1" ? one : many}`;
}

export const effectInWords = (placed, first) =>
  `places ${moreOrFewer(placed, "child", "children")} and gives ${moreOrFewer(first, "first choice", "first choices")}`;

export function planFigures(plan) {
  const figures = figuresOf(plan);
  if (!figures)
    return h("p.note", "This run was not tested on simulated years, so it has no figures.");
  const shown = (name, label, look) => {
    const range = figures[name];
    const note = "low" in range && `${span(range)}, in 8 years of 10`;
    return figure([h("small", "about "), whole(range.expected)], label, note, look);
  };
  return [
    h(
      "dl.figures",
      shown("placed", "More children placed next year", "gain"),
      shown("more_first_choices", "More first choices"),
      shown("unassigned", "Still with no place"),
    ),
    h(
      "p.aside",
      `With no new seats, about ${children(rounded(figures.baseline_unassigned.expected))} would have no place. `,
      plan.forecast &&
        `Compared with the rule of thumb, which shares the same budget ${RULES[plan.forecast_basis.rule_of_thumb]}, this plan ${effectInWords(
          figures.advantage_placed.expected,
          figures.advantage_first_choices.expected,
        )}.`,
      !plan.forecast && NO_FORECAST,
    ),
  ];
}

// The gain has a column of its own only where it is not the children placed.
export function reasonColumns(plan, reasonOf, placedTitle) {
  const goal = plan.goal ?? "rank";
  const column = (title, name, minor) => ({ title, minor, value: (row) => reasonOf(row)?.[name] });
  const unit = {
    rank: "Steps up the lists",
    true_rank: "Steps up true lists",
    first_choices: "First choices",
  }[goal];
  return [column(placedTitle, "placed", true), unit && column(unit, "gain", true)];
}

function sites({ sites: rows, unit }) {
  const columns = [
    { title: "Site", text: true, value: (row) => row.site },
    { title: "Programmes changed", value: (row) => row.schools.length },
    {
      title: "Extra seats",
      value: (row) => row.extra_seats,
      cell: (row) => signed(row.extra_seats),
    },
    unit !== "seats" && {
      title: "Cost",
      value: (row) => row.cost,
      cell: (row) => cost(row.cost, unit),
    },
  ];
  return dataTable({ label: "Sites", columns, rows, words: (row) => row.site });
}

export function whyNot(data, plan) {
  const rows = plan.reasons?.left_out.slice(0, NEXT_IN_LINE) ?? [];
  const [placed, gain] = reasonColumns(plan, (row) => row, "Children it would place");
  const columns = [
    schoolColumn((row) => data.school.get(row.school)),
    { title: "Extra seats", value: (row) => signed(row.extra_seats) },
    plan.unit !== "seats" && {
      title: "Cost",
      minor: true,
      value: (row) => cost(row.cost, plan.unit),
    },
    { ...placed, minor: false },
    gain,
  ];
  const note = "The best schools that get nothing, and what each would add on top of the plan.";
  return [
    rows.length > 0 &&
      section("Next in line", note, h("div.medium", plainTable("Schools left out", columns, rows))),
    plan.sites?.some((site) => site.schools.length > 1) &&
      h(
        "div.more",
        disclosure("Added up by site", () => sites(plan)),
      ),
  ];
}
