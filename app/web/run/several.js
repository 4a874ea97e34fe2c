// Several plans at once: side by side, or as a series such as a sweep's.

import { schoolColumn, schoolWords } from "../data/set.js";
import { h, link, measured, section } from "../lib/dom.js";
import { cost, largest, signed, span, sum, whole } from "../lib/format.js";
import { dataTable, plainTable } from "../lib/table.js";
import { NO_FORECAST, figuresOf } from "./plans.js";
import { effectInWords } from "./summary.js";

const RANGES =
  "About so many children next year. Under each figure stands its range in 8 years of 10.";
const MOST_VERDICTS = 6;
const MOST_WITH_BARS = 3;

function measure(title, name, plans, colour) {
  const range = (plan) => figuresOf(plan)?.[name];
  const most = largest(plans.map((plan) => range(plan)?.expected ?? 0));
  const cell = (plan) => {
    const found = range(plan);
    if (!found) return "";
    const number = [h("b", whole(found.expected)), "low" in found && h("small", span(found))];
    return colour ? measured(number, found.expected, most, colour) : number;
  };
  return { title, cell, bars: Boolean(colour) };
}

const gainColumns = (plans, hasBars) => [
  measure("More children placed", "placed", plans, hasBars && "gain"),
  measure("More first choices", "more_first_choices", plans, hasBars && "plain"),
];

const costColumn = { title: "Cost", cell: (plan) => cost(plan.spent, plan.unit) };
const rangesNote = (plans) =>
  h("p.note", RANGES, plans.some((plan) => !plan.forecast && plan.evaluation) && ` ${NO_FORECAST}`);

function seatsBySchool(data, plans) {
  const seats = (school) => plans.map((plan) => plan.seats.get(school.id) ?? 0);
  const spread = (school) => Math.max(...seats(school)) - Math.min(...seats(school));
  const rows = data.schools
    .filter((school) => seats(school).some(Boolean))
    .sort((a, b) => spread(b) - spread(a));
  const column = (plan) => {
    const value = (school) => plan.seats.get(school.id) ?? 0;
    return {
      title: plan.label,
      value,
      bars: plans.length <= MOST_WITH_BARS,
      cell: (school) => (value(school) ? signed(value(school)) : h("span.none", "–")),
    };
  };
  const columns = [schoolColumn((school) => school), ...plans.map(column)];
  const table = dataTable({
    label: "Extra seats by plan",
    columns,
    rows,
    words: schoolWords,
    empty: "No plan changes any school.",
  });
  return section(
    "Where the seats go",
    "First come the schools on which the plans differ most.",
    table,
  );
}

export function sideBySide(data, plans, notes, moreRows = []) {
  const bars = plans.length <= MOST_WITH_BARS;
  const rows = [
    ...gainColumns(plans, bars),
    measure("Move to a school they prefer", "improving", plans, bars && "plain"),
    measure("Still with no place", "unassigned", plans, bars && "unmet"),
    { title: "Extra seats", cell: (plan) => whole(sum([...plan.seats.values()])) },
    { title: "Schools changed", cell: (plan) => whole(plan.seats.size) },
    plans.some((plan) => plan.unit !== "seats") && costColumn,
    ...moreRows,
  ];
  const columns = [
    { title: h("span.unseen", "Figure"), text: true, value: (row) => row.title },
    ...plans.map((plan) => ({
      title: link(plan.address, plan.label),
      bars,
      cell: (row) => row.cell(plan),
    })),
  ];
  return [
    h("div.abreast", plainTable("Plans side by side", columns, rows.filter(Boolean))),
    rangesNote(plans),
    notes,
    seatsBySchool(data, plans),
  ];
}

// For an `evaluate` run, whose plans met the same simulated years: each against the first.
export function verdicts({ differences }, plans) {
  const dearer = (first, second) => {
    const [a, b] = [first, second].map((key) => plans.find((plan) => plan.key === key));
    const more = b.spent - a.spent;
    const way = more > 0 ? "more" : "less";
    return Math.abs(more) > 0.005 && `It costs ${way}, by ${cost(Math.abs(more), a.unit)}. `;
  };
  const lines = differences
    .filter((each) => each.forecast && each.plan === differences[0].plan)
    .slice(0, MOST_VERDICTS);
  return lines.map(({ plan, other, forecast: { placed, first_choices: first } }) =>
    h(
      "p.aside",
      h(
        "b",
        `Compared with “${plan}”, “${other}” ${effectInWords(-placed.expected, -first.expected)}. `,
      ),
      dearer(plan, other),
      `The difference in children placed is ${span({ low: -placed.high, high: -placed.low }, signed)}, in 8 years of 10.`,
    ),
  );
}

// What each step of a sweep adds, per class or per round sum. The report chooses the same sum.
function marginalColumn(plans) {
  const placed = (plan) => (plan ? figuresOf(plan)?.placed.expected : 0);
  const rates = plans.map((plan, i) => {
    const price = plan.spent - (plans[i - 1]?.spent ?? 0);
    const isKnown = price > 0 && (i > 0 || plan.marginal_gain);
    return isKnown ? (placed(plan) - placed(plans[i - 1])) / price : NaN;
  });
  const { unit, budget } = plans.at(-1);
  const enough = unit === "classes" ? 5 : 10;
  const power = Math.min(
    Math.floor(Math.log10(budget || 1)),
    Math.ceil(Math.log10(enough / largest(rates.filter(Number.isFinite)))),
  );
  const per = 10 ** (unit === "money" ? power : Math.max(power, 0));
  const cell = (plan) => {
    const rate = rates[plans.indexOf(plan)];
    return Number.isFinite(rate) ? whole(per * rate) : "";
  };
  const step = cost(per, unit).replace(/^1 /, "");
  return { title: `Placed per further ${step}`, minor: true, cell };
}

// Without it, a trade-off's first plans would seem to bring nothing for the places that they cost.
function rankColumn(plans) {
  const gain = (plan) => plan.forecast?.gain.expected ?? plan.evaluation?.gain.mean ?? 0;
  const best = largest(plans.map(gain));
  const cell = (plan) => {
    const share = (100 * gain(plan)) / best;
    return share >= 99.5 && gain(plan) < best ? "over 99%" : `${whole(share)}%`;
  };
  return best > 0 && { title: "Share of best gain in rank", cell };
}

export function seriesTable(job, result, plans, lastColumn) {
  const mark = (plan) =>
    (plan.isRobust && "Safest") || (plan.key === String(result.balanced) && "Balanced");
  const name = (plan) => [
    link(plan.address, plan.label),
    mark(plan) && h("span.badge", mark(plan)),
  ];
  const columns = [
    { title: job.kind === "sweep" ? "Budget" : "Plan", text: true, cell: name },
    !lastColumn && { ...costColumn, minor: true },
    // A study's plans meet different families, so their own figures would not compare.
    ...(job.kind === "study"
      ? [{ title: "Schools changed", value: (plan) => plan.seats.size }]
      : gainColumns(plans, !lastColumn)),
    job.kind === "sweep" && marginalColumn(plans),
    job.kind === "tradeoff" && rankColumn(plans),
    lastColumn,
  ];
  return plainTable("Plans", columns, plans);
}

export function series(data, job, result, plans, notes) {
  const note =
    job.kind === "study"
      ? h("p.note", "The report says what each plan loses if families behave otherwise.")
      : rangesNote(plans);
  return [
    h("div.abreast", seriesTable(job, result, plans)),
    note,
    notes,
    seatsBySchool(data, plans),
  ];
}
