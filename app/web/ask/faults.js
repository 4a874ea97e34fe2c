// A refusal names the API's fields. The form has other words for them.

import { schoolName } from "../data/set.js";
import { describe } from "../lib/problems.js";

const WORDS = new Map(Object.entries({
  area_budgets: "budget by area",
  budgets: "budgets",
  budget: "budget",
  cost_weight: "worth of the budget",
  drift: "drift",
  evaluation_scenarios: "years for testing",
  group_weights: "weights",
  growth: "growth",
  list_limit: "most schools on a list",
  max_extra: "most extra seats",
  min_extra: "fewest extra seats",
  min_use: "least use",
  next_instance_id: "the next year’s data",
  reserves: "reserved seats",
  scenarios: "years for planning",
  seats_per_unit: "seats in a class",
  site_max_extra: "most extra seats on a site",
  target: "target",
  time_limit: "time limit",
  unassigned_cost: "what no place counts as",
  unit_cost: "cost",
}));

export function faultInWords(fault, data) {
  const steps = (fault.pointer ?? "").split("/").slice(1).map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
  const named = (step, i) => {
    const school = steps[i - 1] === "schools" && data.school.get(step);
    if (steps[i - 1] === "reserves") return `number ${Number(step) + 1}`;
    return school ? schoolName(school) : WORDS.get(step) ?? step;
  };
  const place = steps.map(named).filter((step) => !["rules", "schools", "objective", "behavior"].includes(step)).join(", ");
  const detail = fault.detail.replace(/'?\b(?:\w+\.)?([a-z]+_[a-z_]+)\b'?/g, (all, name) => (WORDS.has(name) ? `“${WORDS.get(name)}”` : all));
  return describe({ detail }, place && place[0].toUpperCase() + place.slice(1));
}
