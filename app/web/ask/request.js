// From the form's draft to a job's request, and back. Shares are in percent in a draft.

import { distinct } from "../data/set.js";
import { asked, picked } from "../run/plans.js";
import { rulesIn, unitOf } from "./units.js";

const SEARCHING = ["plan", "sweep", "tradeoff", "backtest", "study"];
export const searches = (draft) => SEARCHING.includes(draft.kind);
export const hasTarget = (draft) => draft.kind === "plan" && draft.by === "target";
export const hasGoal = (draft) => searches(draft) && draft.kind !== "tradeoff";
// A target and a trade-off vary the objective themselves, so they take no charge on spending and no
// proof.
export const hasFixedObjective = (draft) => !hasTarget(draft) && draft.kind !== "tradeoff";

// Fields that have no control. A repeated run keeps them, for the kinds that take them.
const CARRIED = {
  method: SEARCHING,
  training: ["plan", "sweep", "tradeoff", "backtest"],
  resampling: [...SEARCHING, "evaluate"],
  replications: ["plan"],
  models: ["study"],
  plans: ["evaluate"],
  plan: ["match"],
};

const scaled = (value, factor) =>
  typeof value === "number" ? Number((value * factor).toPrecision(12)) : undefined;
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

function withoutNulls(value) {
  if (!isObject(value)) return Array.isArray(value) ? value.map(withoutNulls) : value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, each]) => each !== null)
      .map(([key, each]) => [key, withoutNulls(each)]),
  );
}

// The API takes one value for all, or values by name. The form allows one value with exceptions.
function spreadOver(names, usual, own) {
  if (!own) return usual;
  return usual === undefined
    ? own
    : { ...Object.fromEntries(names.map((name) => [name, usual])), ...own };
}

export const reservesInDraft = (reserves) =>
  reserves.map(({ tag, school, seats, share, unused }) =>
    withoutNulls({
      tag,
      school: school ?? null,
      unused,
      size: seats ?? scaled(share, 100),
      measure: (seats ?? null) === null ? "share" : "seats",
    }),
  );

const reserveInRequest = ({ size, measure, ...rest }) => ({
  ...rest,
  [measure]: measure === "share" ? scaled(size, 0.01) : size,
});

export const freshDraft = (data) => ({
  kind: "plan",
  by: "budget",
  goal: "places",
  unit: unitOf({}, data),
});

export function draftOf(job, data) {
  const request = withoutNulls(job.request);
  const {
    objective,
    rules: { site_max_extra: sites, min_use: use, ...rules } = {},
    growth,
  } = request;
  const unit = unitOf(request, data);
  const goal = objective.goal ?? "rank";
  return {
    ...picked(request, [
      "kind",
      "budget",
      "target",
      "behavior",
      "drift",
      "fill_order",
      "next_instance_id",
      "seed",
      "certify",
    ]),
    ...picked(request, ["scenarios", "evaluation_scenarios", "time_limit"]),
    by: request.target ? "target" : "budget",
    budgets: request.budgets && { ...request.budgets },
    unit,
    goal: goal === "rank" && objective.unassigned_cost ? "balance" : goal,
    objective,
    rules: rulesIn(unit, rules),
    minUse: scaled(use, 100),
    ...(isObject(sites) ? { bySite: sites } : { perSite: sites }),
    ...(isObject(growth)
      ? { growthByArea: mapValues(growth, (each) => scaled(each, 100)) }
      : { growth: scaled(growth, 100) }),
    ownReserves: Boolean(request.reserves || request.fill_order),
    reserves: request.reserves && reservesInDraft(request.reserves),
    // A study of truthful families alone is what the service makes of one with no list limit.
    carried: picked(
      request,
      Object.keys(CARRIED).filter((name) => name !== "models" || String(request.models) !== "um"),
    ),
  };
}

function objectiveOf(draft) {
  const objective = picked(draft.objective ?? {}, [
    "group_weights",
    hasFixedObjective(draft) && "cost_weight",
  ]);
  if (!hasGoal(draft)) return objective;
  if (draft.goal !== "balance") return { ...objective, goal: draft.goal };
  return { ...objective, goal: "rank", unassigned_cost: draft.objective?.unassigned_cost };
}

function budgetOf(draft) {
  if (hasTarget(draft)) return { target: draft.target };
  if (draft.kind === "sweep") return { budgets: [...new Set(Object.values(draft.budgets ?? {}))] };
  return {
    budget: draft.budget,
    next_instance_id: draft.kind === "backtest" ? draft.next_instance_id : undefined,
  };
}

function planning(draft, data) {
  const sites = draft.bySite && [
    ...new Set(data.schools.map((school) => school.site ?? school.id)),
  ];
  const growth = spreadOver(
    data.areas.length ? data.areas : distinct(data.schools, "area"),
    draft.growth,
    draft.growthByArea,
  );
  return {
    objective: objectiveOf(draft),
    budget_unit: draft.unit,
    rules: {
      ...rulesIn(draft.unit, draft.rules ?? {}),
      min_use: scaled(draft.minUse, 0.01),
      site_max_extra: spreadOver(sites, draft.perSite, draft.bySite),
    },
    growth: isObject(growth)
      ? mapValues(growth, (each) => scaled(each, 0.01))
      : scaled(growth, 0.01),
    ...picked(draft, ["drift", "evaluation_scenarios"]),
    ...(searches(draft) && {
      ...budgetOf(draft),
      ...picked(draft, ["scenarios", "time_limit", hasFixedObjective(draft) && "certify"]),
    }),
    ...(data.instance.demand === "scenarios" && picked(draft, ["scenarios"])),
  };
}

export function requestOf(draft, data) {
  const { kind } = draft;
  const request = {
    kind,
    instance_id: data.id,
    ...picked(
      draft.carried ?? {},
      Object.keys(CARRIED).filter((name) => CARRIED[name].includes(kind)),
    ),
    ...picked(draft, ["seed"]),
    behavior: picked(
      draft.behavior ?? {},
      kind === "study" ? ["list_limit"] : ["model", "list_limit"],
    ),
    ...(draft.ownReserves && {
      reserves: (draft.reserves ?? []).map(reserveInRequest),
      fill_order: draft.fill_order,
    }),
    ...(kind !== "match" && planning(draft, data)),
  };
  return { ...request, name: draft.name || asked(request, data) };
}
