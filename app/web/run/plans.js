// The plans of any kind of run, in one shape, so that each can be shown, edited and compared.

import { unitOf } from "../ask/units.js";
import { GOALS, KINDS, amount, cost, counted, studyLabel, whole } from "../lib/format.js";

const CONDITIONS = [
  "instance_id",
  "behavior",
  "objective",
  "rules",
  "budget_unit",
  "growth",
  "drift",
  "resampling",
  "seed",
  "reserves",
  "fill_order",
];
const SEARCH = [
  "budget",
  "target",
  "method",
  "training",
  "scenarios",
  "evaluation_scenarios",
  "time_limit",
  "certify",
];

export const picked = (object, names) =>
  Object.fromEntries(
    names.filter((name) => (object[name] ?? null) !== null).map((name) => [name, object[name]]),
  );

export function goalName({ goal = "rank", unassigned_cost: weight }) {
  return goal === "rank" && weight
    ? `A balance: no place counts as choice ${amount(weight)}`
    : GOALS[goal];
}

// What a request asks, in a line.
export function asked(request, data) {
  const { kind, budget, budgets, target, plans, objective } = request;
  const unit = unitOf(request, data);
  const spend = (value) =>
    unit && unit !== "money" ? cost(value, unit) : `a budget of ${amount(value)}`;
  if (kind === "match") return KINDS.match;
  if (plans) return `${counted(Object.keys(plans).length, "plan")} tested`;
  if (target) return `Place ${whole(target.placed)} more children`;
  const size = budgets ? `up to ${spend(Math.max(...budgets))}` : spend(budget);
  return kind === "plan" ? `${goalName(objective)}, ${size}` : `${KINDS[kind]}, ${size}`;
}

export const runName = (job) => job.name || asked(job.request);

function entries(job, result, unit) {
  const { points = [] } = result;
  switch (job.kind) {
    case "sweep":
      return points.map((point) => [
        String(point.budget),
        cost(point.budget, unit),
        point,
        { budget: point.budget },
      ]);
    case "tradeoff":
      return points.map((point, i) => {
        const { objective } = point;
        const end = (i === 0 && GOALS.rank) || (i === points.length - 1 && GOALS.places);
        const label = points.length > 1 ? `${i + 1}. ${end || "In between"}` : "The plan found";
        return [String(i + 1), label, point, { objective }];
      });
    case "evaluate":
      return Object.entries(result.evaluations).map(([name, plan]) => [
        name,
        name,
        { ...plan, evaluation: plan },
        { budget: Math.max(0, plan.spent) },
      ]);
    case "study":
      return Object.entries(result.plans).flatMap(([model, plans]) =>
        Object.entries(plans).map(([training, plan]) => {
          const { spent, evaluations } = result.details[model][training];
          const isRobust = result.robust?.model === model && result.robust.training === training;
          const found = {
            plan,
            spent,
            evaluation: isRobust ? result.robust_evaluation : evaluations[model],
            forecast: isRobust ? result.forecast : null,
          };
          return [
            `${model}/${training}`,
            studyLabel(model, training),
            { ...found, isRobust },
            { training, behavior: { ...job.request.behavior, model } },
          ];
        }),
      );
    case "match":
      return [];
    default:
      return [["", runName(job), result, {}]];
  }
}

// Each plan has its result's fields, its `seats` by school, and the `request` of a plan job like
// it.
export function plansOf(data, job, result) {
  const unit = unitOf(job.request, data);
  return entries(job, result, unit).map(([key, label, found, own]) => ({
    ...found,
    job,
    key,
    label,
    unit,
    name: key ? `${runName(job)}: ${label}` : label,
    address: `#/run/${job.id}${key && `?${new URLSearchParams({ plan: key })}`}`,
    seats: new Map(
      found.plan.filter((row) => row.extra_seats).map((row) => [row.school, row.extra_seats]),
    ),
    request: { ...picked(job.request, [...CONDITIONS, ...SEARCH]), ...own },
  }));
}

// The request that tests plans, given as [name, seats], under the conditions of another request.
export function evaluation(data, request, name, plans) {
  // Supplied tables that a search has trained on must stay out of the test.
  const kept = [
    ...CONDITIONS,
    data.instance.demand === "scenarios" && "scenarios",
    request.evaluation_scenarios > 0 && "evaluation_scenarios",
  ];
  const named = Object.fromEntries(
    plans.map(([label, seats]) => [label, Object.fromEntries(seats)]),
  );
  return { ...picked(request, kept), kind: "evaluate", name, plans: named };
}

// The forecast. A run that has none gives its evaluation's means in the same shape, with no range.
export function figuresOf({ forecast, evaluation: means }) {
  if (forecast || !means) return forecast;
  const { baseline, planned } = means;
  return {
    placed: { expected: baseline.unassigned.mean - planned.unassigned.mean },
    more_first_choices: { expected: (planned.by_rank[0] ?? 0) - (baseline.by_rank[0] ?? 0) },
    improving: { expected: means.improving.mean },
    unassigned: { expected: planned.unassigned.mean },
    baseline_unassigned: { expected: baseline.unassigned.mean },
  };
}

export const NO_FORECAST =
  "Figures with no range are means of simulated years, not a forecast. They tend to promise too much.";
