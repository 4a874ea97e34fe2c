// The goal, and beside it what each goal would give for this budget.

import { get, ifMissing, post, resultOf } from "../lib/api.js";
import { button, fill, h, link } from "../lib/dom.js";
import { field } from "../lib/fields.js";
import { GOALS } from "../lib/format.js";
import { problemBox } from "../lib/problems.js";
import { plansOf } from "../run/plans.js";
import { progress } from "../run/progress.js";
import { seriesTable } from "../run/several.js";
import { faultInWords } from "./faults.js";
import { hasTarget, requestOf } from "./request.js";

const CHOICES = [
  ["places", GOALS.places, "As few children as possible end with no place."],
  ["first_choices", GOALS.first_choices, "As many as possible get the school that they put first."],
  ["rank", GOALS.rank, "Each step up a list counts the same, as does getting a place."],
  ["balance", "A balance", "Best ranks, with more weight on having a place."],
  [
    "true_rank",
    GOALS.true_rank,
    "Counts what strategic families want, and not what they dare to list.",
  ],
];

// The trade-off is a run of its own. The draft remembers it, and what it was asked for.
export function tradeoffPanel(data, draft, form, signal) {
  const body = h("div");
  const problems = problemBox((fault) => faultInWords(fault, data));
  const request = () => requestOf({ ...draft, kind: "tradeoff", name: undefined }, data);
  const isCurrent = () => draft.tradeoff?.asked === JSON.stringify(request());
  let shown;

  function choose({ request: { objective } }) {
    const weight = objective.goal === "rank" || !objective.goal ? objective.unassigned_cost : null;
    if (weight) form.write("objective.unassigned_cost", weight);
    form.write("goal", weight ? "balance" : (objective.goal ?? "rank"));
  }

  async function follow(id) {
    const stored = await get(`v1/jobs/${id}`, signal).catch(ifMissing(null));
    if (shown !== id) return;
    if (!stored) return form.write("tradeoff", undefined);
    const job = stored.finished_at
      ? stored
      : await new Promise((resolve) => fill(body, progress(stored, signal, resolve)));
    const result = await resultOf(job, signal);
    if (shown !== id) return;
    const take = (plan) =>
      button("Choose", () => choose(plan), "link", {
        ariaLabel: `Choose the goal of ${plan.label}`,
      });
    fill(
      body,
      seriesTable(job, result, plansOf(data, job, result), { title: "Goal", cell: take }),
      h("p.note", "Each is a finished plan. ", link(`#/run/${id}`, "Open them side by side")),
    );
  }

  const start = problems.guard(async () => {
    if (!body.closest("form").reportValidity()) return;
    const asked = request();
    form.write("tradeoff", { id: (await post("v1/jobs", asked)).id, asked: JSON.stringify(asked) });
  });

  function update() {
    const wanted = draft.tradeoff && isCurrent() ? draft.tradeoff.id : null;
    if (wanted === shown) return;
    shown = wanted;
    if (!wanted) {
      return fill(
        body,
        h(
          "p",
          "Goals can pull apart: the plan with the best ranks may leave more children with no place. See what your budget buys under each.",
        ),
        h("p.actions", button("Show the trade-off", start)),
      );
    }
    follow(wanted).catch((error) => {
      if (signal.aborted || shown !== wanted) return;
      form.write("tradeoff", undefined);
      problems.show(error);
    });
  }

  update();
  return { node: h("div.panel", h("h3", "The trade-off"), body, problems), update };
}

export function goalPart(draft, form, tradeoff) {
  const isStrategic = draft.kind === "study" || (draft.behavior?.model ?? "um") !== "um";
  const choices = CHOICES.filter(
    ([goal]) => goal !== "true_rank" || isStrategic || draft.goal === goal,
  );
  const weight = form.number("objective.unassigned_cost", { min: 0, step: "any", required: true });
  const hasOneBudget = draft.kind === "plan" && !hasTarget(draft);
  return h(
    "section.card",
    h("h2", "For which goal?"),
    h(
      hasOneBudget ? "div.halves" : "div",
      h(
        "div",
        form.radios("goal", h("span.unseen", "Goal"), choices, "choices"),
        draft.goal === "balance" &&
          field(
            "Having no place counts as choice number",
            weight,
            "At 10, it is as bad as getting one’s tenth choice.",
          ),
      ),
      hasOneBudget && tradeoff.node,
    ),
  );
}
