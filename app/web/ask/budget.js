// How much may be spent, and in which unit.

import { button, h } from "../lib/dom.js";
import { field, fields } from "../lib/fields.js";
import { hasTarget, searches } from "./request.js";

const UNITS = [
  ["seats", "Seats"],
  ["classes", "Classes"],
  ["money", "Money"],
];
const AMOUNT = { min: 0, step: "any" };

function budgets(draft, form) {
  const stated = Object.keys(draft.budgets ?? {}).map(Number);
  const count = Math.max(3, draft.budgetCount ?? 0, ...stated.map((i) => i + 1));
  const one = (_, i) =>
    form.number(["budgets", String(i)], { ...AMOUNT, required: !i, ariaLabel: `Budget ${i + 1}` });
  return h(
    "fieldset.field.wide",
    h("legend", `Budgets, in ${draft.unit}`),
    h(
      "div.amounts",
      Array.from({ length: count }, one),
      button("Add a budget", () => form.write("budgetCount", count + 1), "link"),
    ),
  );
}

function amount(draft, form) {
  if (!searches(draft)) return null;
  if (draft.kind === "sweep") return budgets(draft, form);
  if (hasTarget(draft))
    return field(
      "More children to place",
      form.number("target.placed", { min: 1, required: true }),
    );
  return field(`Budget, in ${draft.unit}`, form.number("budget", { ...AMOUNT, required: true }));
}

export function budgetPart(data, draft, form) {
  const lacks = (rule) => data.schools.some((school) => !school[rule]);
  const own = (rule) =>
    data.schools.some((school) => (school[rule] ?? null) !== null) && "Where your file gives none.";
  const { unit } = draft;
  const size = form.number("rules.seats_per_unit", {
    min: 1,
    required: unit === "classes" && lacks("seats_per_unit"),
  });
  const price = form.number("rules.unit_cost", { ...AMOUNT, required: lacks("unit_cost") });
  return h(
    "section.card",
    h("h2", searches(draft) ? "How much?" : "What it costs"),
    h(
      "div.switches",
      draft.kind === "plan" &&
        form.radios(
          "by",
          "I have",
          [
            ["budget", "A budget"],
            ["target", "A target"],
          ],
          "segments",
        ),
      form.radios("unit", "Counted in", UNITS, "segments"),
    ),
    fields(
      amount(draft, form),
      field(
        "Seats in a class",
        size,
        own("seats_per_unit") || (unit !== "classes" && "Leave empty to add single seats."),
      ),
      unit === "money" &&
        field(
          "Cost of a class",
          price,
          own("unit_cost") || "Or of a seat, if there are no classes.",
        ),
      searches(draft) &&
        field(
          "Most extra seats at a school",
          form.number("rules.max_extra", { min: 0, placeholder: "No limit" }),
          own("max_extra"),
        ),
    ),
  );
}
