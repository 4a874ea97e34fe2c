// The plans of several runs side by side, each with the figures of its own run.

import { dataSet, framed } from "../data/set.js";
import { Problem, get, post, resultOf } from "../lib/api.js";
import { button, disclosure, h, heading } from "../lib/dom.js";
import { checkbox } from "../lib/fields.js";
import { asName } from "../lib/format.js";
import { problemBox } from "../lib/problems.js";
import { evaluation, goalName, plansOf } from "./plans.js";
import { sideBySide } from "./several.js";

const ASSUMPTIONS = {
  behavior: "families’ behavior",
  growth: "growth",
  drift: "drift",
  reserves: "reserves",
  fill_order: "the order of reserves",
};

const differ = (plans, read) =>
  new Set(plans.map((plan) => JSON.stringify(read(plan) ?? null))).size > 1;

async function plansOfRun(data, id, signal) {
  const job = await get(`v1/jobs/${encodeURIComponent(id)}`, signal);
  if (job.instance_id !== data.id)
    throw new Problem(422, [{ detail: "Only plans for one data set can be compared." }]);
  return plansOf(data, job, await resultOf(job, signal));
}

function labelledApart(plans) {
  const taken = new Set();
  return plans.map((plan) => {
    const name = [...plan.name].slice(0, 480).join("");
    let label = name;
    for (let n = 2; taken.has(label); n++) label = `${name} (${n})`;
    taken.add(label);
    return { ...plan, label, id: `${plan.job.id}/${plan.key}` };
  });
}

function jointTest(data, plans) {
  const request = { ...plans[0].request };
  // One plan's rules would put a wrong price on another, and call it a breach.
  if (differ(plans, (plan) => plan.request.rules)) {
    const prices = (rules) => [rules.seats_per_unit, rules.unit_cost];
    const { seats_per_unit, unit_cost, schools } = request.rules;
    const own = Object.entries(schools).map(([id, rules]) => [
      id,
      { seats_per_unit: rules.seats_per_unit, unit_cost: rules.unit_cost },
    ]);
    request.rules = {
      seats_per_unit,
      unit_cost,
      schools: Object.fromEntries(own.filter(([, rules]) => prices(rules).some(Boolean))),
    };
  }
  const labels = plans.map((plan) => plan.label);
  return evaluation(
    data,
    request,
    asName(labels.join(" against ")),
    plans.map((plan) => [plan.label, plan.seats]),
  );
}

export async function compareView({ id, query, signal }) {
  const data = await dataSet(id, signal);
  const all = labelledApart(
    (await Promise.all(query.getAll("run").map((run) => plansOfRun(data, run, signal)))).flat(),
  );
  const plans = all.filter((plan) => !query.has("without", plan.id));
  const toggle = (plan) =>
    checkbox(plan.label, plans.includes(plan), (checked) => {
      if (checked) query.delete("without", plan.id);
      else query.append("without", plan.id);
      location.hash = `/data/${id}/compare?${query}`;
    });
  const problems = problemBox();
  const test = problems.guard(
    async () => (location.hash = `/run/${(await post("v1/jobs", jointTest(data, plans))).id}`),
  );
  const unlike = Object.keys(ASSUMPTIONS)
    .filter((name) => differ(plans, (plan) => plan.request[name]))
    .map((name) => ASSUMPTIONS[name]);
  const mayTest = data.mayRun && plans.length > 1;
  const note =
    unlike.length > 0 &&
    h(
      "p.warning",
      `These runs differ in what they assume of ${unlike.join(" and ")}, so their figures do not compare directly. `,
      mayTest && "A test on the same years takes the first plan’s assumptions for all.",
    );
  const goal = {
    title: "Goal",
    cell: (plan) =>
      plan.job.kind === "evaluate" ? "Given by hand" : goalName(plan.request.objective),
  };
  return framed(
    data,
    null,
    h(
      "div.head",
      h("div", heading("Plans side by side"), h("p.lead", "Each has the figures of its own run.")),
      h("p.actions", mayTest && button("Test them on the same years", test, "primary")),
    ),
    problems,
    note,
    (all.length > 2 || plans.length < all.length) &&
      h(
        "div.more",
        disclosure(
          `Showing ${plans.length} of ${all.length} plans`,
          () => h("div.checks", all.map(toggle)),
          plans.length < all.length,
        ),
      ),
    plans.length > 0 && sideBySide(data, plans, null, [goal]),
  );
}
