// The service's messages name fields as the API does. The page has other words for them.

import { BEHAVIORS, GOALS, amount, studyLabel } from "./format.js";

export const WORDS = new Map(
  Object.entries({
    ...GOALS,
    ...BEHAVIORS,
    area_budgets: "budget by area",
    cost_weight: "least gain that justifies spending",
    evaluation_scenarios: "simulated years for testing",
    excess_demand: "by first choices beyond capacity",
    group_weights: "weights",
    list_limit: "most schools on a list",
    max_extra: "most extra seats",
    min_extra: "fewest extra seats",
    min_use: "least use of a new class",
    next_instance_id: "the next year’s data",
    scenarios: "simulated years for planning",
    seats_per_unit: "seats in a class",
    site_max_extra: "most extra seats on a site",
    time_limit: "time limit",
    unassigned_cost: "having no place counts as",
    unit_cost: "cost of a class",
  }),
);

// A name counts if it stands in quotes, or has an underscore.
export const plainly = (text) =>
  text
    .replace(/(?<=^Budget )[\d.]+(?=:)/, (budget) => amount(Number(budget)))
    .replace(/^(um|ieum|ceum)\/(sampled|average)(?=:)/, (_, ...plan) => studyLabel(...plan))
    .replace("'rules.schools'", "“Rules by school”")
    .replace(/'(?:\w+\.)?(\w+)'|\b(?:\w+\.)?([a-z]+_[a-z_]+)\b/g, (all, quoted, bare) =>
      WORDS.has(quoted ?? bare) ? `“${WORDS.get(quoted ?? bare)}”` : all,
    );

// By code, what to replace. These warnings quote simulated means, which would stand as rivals
// beside the forecast, or advise a setting that the form does not have.
const REWORDED = {
  overfitted: [
    /.+/,
    "A plan fits the years that it was made for too closely. More “simulated years for planning” may give a better one.",
  ],
  search_unfinished: [
    /.+/,
    "A search ended while it was still improving, so a better plan may exist.",
  ],
  uncertain_gain: [/: its 95% interval.*(?=\.$)/, ""],
  rule_gains_more: [
    /On fresh scenarios the (.*) gains .*/,
    "By the goal, the $1 does better than this plan.",
  ],
};

export const warningsOf = ({ warnings = [], warning_codes: codes = [] }, wanted = () => true) =>
  warnings.flatMap((text, i) =>
    wanted(codes[i], text) ? [plainly(text.replace(...(REWORDED[codes[i]] ?? ["", ""])))] : [],
  );
