// A budget counts seats, classes or money. Only money has prices.

import { setAt, valueAt } from "../lib/fields.js";

// A request that does not name its unit shows it by its rules, and by those of the data set.
export function unitOf({ budget_unit: unit, rules = {} }, data) {
  if (unit || !data) return unit;
  const rule = (school, name) =>
    valueAt(rules, ["schools", school.id, name]) ?? school[name] ?? rules[name] ?? 1;
  if (data.schools.every((school) => rule(school, "unit_cost") === rule(school, "seats_per_unit")))
    return "seats";
  return data.schools.every((school) => rule(school, "unit_cost") === 1) ? "classes" : "money";
}

export function rulesIn(unit, stated) {
  if (unit === "money") return stated;
  const rules = structuredClone(stated);
  delete rules.unit_cost;
  for (const id of Object.keys(rules.schools ?? {}))
    setAt(rules, ["schools", id, "unit_cost"], undefined);
  return rules;
}
