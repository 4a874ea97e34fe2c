// The rules and assumptions that most questions leave alone. Each part says when it is in use.

import { distinct, schoolColumn, schoolName, schoolWords } from "../data/set.js";
import { button, h } from "../lib/dom.js";
import { field, fields, valueAt } from "../lib/fields.js";
import { BEHAVIORS } from "../lib/format.js";
import { dataTable } from "../lib/table.js";
import { hasFixedObjective, searches } from "./request.js";
import { reservesPart } from "./reserves.js";

const ANY = { step: "any" };
const note = (text) => h("p.note", text);

// A table with one number to enter for each name.
function byName(draft, form, names, [kind, title], path, properties) {
  const cell = (name) =>
    form.number([...path, name], {
      className: "cell",
      ariaLabel: `${title}: ${name}`,
      ...properties,
    });
  const columns = [
    { title: kind, text: true, value: (name) => name },
    { title, value: (name) => valueAt(draft, [...path, name]), cell },
  ];
  const isSet = (name) => valueAt(draft, [...path, name]) !== undefined;
  const rows = names.toSorted((a, b) => isSet(b) - isSet(a));
  return (
    names.length > 0 &&
    h("div.slim", dataTable({ label: title, columns, rows, words: (name) => name, size: 8 }))
  );
}

function bySchool(data, draft, form) {
  const column = (title, rule, properties) => {
    const path = (school) => ["rules", "schools", school.id, rule];
    const cell = (school) =>
      form.number(path(school), {
        className: "cell",
        placeholder: school[rule],
        ariaLabel: `${title}: ${schoolName(school)}`,
        ...properties,
      });
    return { title, value: (school) => valueAt(draft, path(school)) ?? school[rule], cell };
  };
  const columns = [
    schoolColumn((school) => school),
    { title: "Seats today", minor: true, value: (school) => school.capacity },
    column("Fewest extra", "min_extra"),
    column("Most extra", "max_extra"),
    column("Seats in a class", "seats_per_unit", { min: 1 }),
    draft.unit === "money" && column("Cost", "unit_cost", { min: 0, ...ANY }),
  ];
  const isSet = (school) => Boolean(valueAt(draft, ["rules", "schools", school.id]));
  return [
    fields(
      field(
        "Fewest extra seats at a school",
        form.number("rules.min_extra", { placeholder: 0 }),
        "Below 0, seats may be removed for a refund.",
      ),
      field(
        "Least use of a new class, %",
        form.number("minUse", { min: 0, max: 100, placeholder: 10, ...ANY }),
        "No class is built that would stay emptier.",
      ),
    ),
    note("Exceptions. Give a school the same fewest and most seats to pin it."),
    dataTable({
      label: "Rules by school",
      columns,
      rows: data.schools.toSorted((a, b) => isSet(b) - isSet(a)),
      words: schoolWords,
      size: 8,
    }),
  ];
}

function families(data, draft, form) {
  const models = [
    [undefined, `${BEHAVIORS.um}: they list their favourites`],
    ["ieum", `${BEHAVIORS.ieum}: they weigh each school by its chance`],
    ["ceum", `${BEHAVIORS.ceum}: they build the best list as a whole`],
  ];
  const limit = form.number("behavior.list_limit", {
    min: 1,
    placeholder: "No limit",
    required: draft.kind === "study" && data.instance.demand === "ranked_lists",
  });
  return fields(
    draft.kind !== "study" &&
      h("div.wide", field("Families are", form.select("behavior.model", models))),
    field(
      "Most schools on a list",
      limit,
      `Families are strategic only if they must leave schools out. The longest list has ${data.longest_list}.`,
    ),
  );
}

const nextYear = (data, draft, form) => [
  fields(
    field(
      "Growth in children, %",
      form.number("growth", { min: -99, max: 1000, placeholder: 0, ...ANY }),
    ),
    field(
      "Drift in schools’ popularity",
      form.number("drift", { min: 0, max: 2, placeholder: 0.15, ...ANY }),
      "0.15 is about 15% up or down in a year. It is an assumption; a backtest measures it.",
    ),
  ),
  byName(draft, form, data.areas, ["Area", "Growth, %"], ["growthByArea"], {
    min: -99,
    max: 1000,
    ...ANY,
  }),
];

const weights = (data, draft, form) => [
  data.groups.length > 0 && note("A child in a group of weight 2 counts as two."),
  byName(draft, form, data.groups, ["Group", "Weight"], ["objective", "group_weights"], {
    min: 0,
    placeholder: 1,
    ...ANY,
  }),
  hasFixedObjective(draft) &&
    fields(
      field(
        "Least gain that justifies spending",
        form.number("objective.cost_weight", { min: 0, placeholder: 0, ...ANY }),
        "In the goal’s terms, for each unit of the budget. Money that gains less stays unspent.",
      ),
    ),
];

const hasOwnMethod = ({ carried = {} }) =>
  (carried.method?.name ?? "auto") !== "auto" ||
  carried.training === "average" ||
  carried.replications > 0;

function ownMethod(draft, form) {
  const { method, training, replications, ...rest } = draft.carried;
  const own = [
    `the method “${method.name}”`,
    training === "average" && "one average year",
    replications && "replications",
  ];
  return h(
    "p.actions",
    `As the earlier run did, this one uses ${own.filter(Boolean).join(" and ")}.`,
    button("Use the usual search", () => form.write("carried", rest), "link"),
  );
}

const search = (data, draft, form) => [
  fields(
    searches(draft) &&
      field(
        "Simulated years for planning",
        form.number("scenarios", { min: 1, placeholder: "Automatic" }),
      ),
    field(
      "Simulated years for testing",
      form.number("evaluation_scenarios", { min: 0, placeholder: "Automatic" }),
    ),
    searches(draft) &&
      field(
        "Time limit, in seconds",
        form.number("time_limit", { min: 0, placeholder: "Automatic", ...ANY }),
      ),
    field(
      "Seed",
      form.number("seed", { min: 0, placeholder: 0 }),
      "Another seed draws other years.",
    ),
  ),
  searches(draft) &&
    hasFixedObjective(draft) &&
    form.checkbox("certify", "Spend the time that is left on proving how good the plan is"),
  searches(draft) && hasOwnMethod(draft) && ownMethod(draft, form),
];

const bySite = (data, draft, form) => [
  fields(
    field(
      "Most extra seats on a site",
      form.number("perSite", { min: 0, placeholder: "No limit" }),
      "For all its programmes together.",
    ),
  ),
  byName(draft, form, distinct(data.schools, "site"), ["Site", "Most extra seats"], ["bySite"], {
    min: 0,
  }),
];

const byArea = (data, draft, form) =>
  byName(
    draft,
    form,
    distinct(data.schools, "area"),
    ["Area", `Most to spend, in ${draft.unit}`],
    ["rules", "area_budgets"],
    { min: 0, ...ANY },
  );

// Returns [title, the function that builds it, whether it is in use, whether the question needs
// it].
export function moreParts(data, draft) {
  const isSet = (...values) =>
    values.some((value) =>
      typeof value === "object" ? Object.keys(value).length : value !== undefined,
    );
  const { rules = {}, objective = {}, behavior = {} } = draft;
  const plans = draft.kind !== "match";
  const has = (key) => data.schools.some((school) => school[key]);
  return [
    plans && ["Rules by school", bySchool, isSet(rules.schools, rules.min_extra, draft.minUse)],
    plans && has("site") && ["Rules by site", bySite, isSet(draft.perSite, draft.bySite)],
    plans && has("area") && ["Budgets by area", byArea, isSet(rules.area_budgets)],
    plans &&
      data.instance.demand === "ranked_lists" && [
        "Growth and change next year",
        nextYear,
        isSet(draft.growth, draft.growthByArea) || (draft.drift ?? 0.15) !== 0.15,
      ],
    data.groups.length + data.tags.length > 0 && [
      "Reserved seats",
      reservesPart,
      draft.ownReserves,
      !plans,
    ],
    plans &&
      (data.groups.length > 0 || hasFixedObjective(draft)) && [
        "Weights",
        weights,
        isSet(objective.group_weights) || objective.cost_weight > 0,
      ],
    [
      "How families choose",
      families,
      isSet(behavior.list_limit) || (behavior.model ?? "um") !== "um",
      draft.kind === "study",
    ],
    plans && ["The search", search, draft.certify || draft.seed > 0 || hasOwnMethod(draft)],
  ].filter(Boolean);
}
