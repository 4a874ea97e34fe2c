// The effect of an edit, beside the original. Each is an `evaluate` job, removed once it is read.

import { call, ended, everyItem, pause, post, resultOf } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { amount, asName, cost, rounded, signed, span, sum, whole } from "../lib/format.js";
import { problemBox } from "../lib/problems.js";
import { plainTable } from "../lib/table.js";
import { warningsOf } from "../lib/words.js";
import { evaluation, figuresOf } from "./plans.js";
import { effectInWords } from "./summary.js";

const TYPING = 250; // milliseconds without a key before an edit is tested
const OF_THE_EDIT = ["rules_broken", "seats_stay_empty"];
const NAME = "Unsaved edit of ";
const ABANDONED = 600_000; // milliseconds after its end

export const isTrial = (job) => job.kind === "evaluate" && Boolean(job.name?.startsWith(NAME));

async function discard(job) {
  const ignore = () => {}; // it may have ended meanwhile, and a later sweep gets what stays
  if (!job.finished_at) await call("POST", `v1/jobs/${job.id}/cancel`).catch(ignore);
  await call("DELETE", `v1/jobs/${job.id}`).catch(ignore);
}

// A tab that was closed in the middle of a trial leaves its job behind.
async function sweep(data, signal) {
  const jobs = await everyItem("v1/jobs", { instance_id: data.id, kind: "evaluate" }, signal).catch(
    () => [],
  );
  const isLeft = (job) => job.finished_at && Date.now() - new Date(job.finished_at) > ABANDONED;
  for (const job of jobs)
    if (isTrial(job) && isLeft(job) && job.permissions.change) await discard(job);
}

async function evaluated(request, signal) {
  let job = await post("v1/jobs", request);
  try {
    job = await ended(job, signal);
    return await resultOf(job, signal);
  } finally {
    discard(job);
  }
}

// The original keeps the figures of its own run. The edit differs from them as it did on the same
// years.
function comparison(plan, seats, result) {
  const {
    evaluations,
    differences: [{ forecast: change }],
  } = result;
  const own =
    plan.forecast ?? figuresOf({ ...evaluations.Original, evaluation: evaluations.Original });
  const { spent } = evaluations.Edited;
  const both = (before, difference) => [
    before.expected,
    rounded(before.expected) + rounded(difference.expected),
  ];
  const rows = [
    ["Extra seats", whole(sum([...plan.seats.values()])), whole(sum([...seats.values()]))],
    plan.unit !== "seats" && [
      plan.unit === "money" ? "Cost" : "Classes",
      amount(plan.spent),
      amount(spent),
    ],
    ["More children placed", ...both(own.placed, change.placed)],
    ["More first choices", ...both(own.more_first_choices, change.first_choices)],
  ];
  const columns = ["Next year", "Original", "Edited"].map((title, i) => ({
    title,
    text: !i,
    value: (row) => row[i],
  }));
  const over = plan.job.kind !== "evaluate" && spent - plan.request.budget;
  return [
    h(
      "p.verdict",
      `Your edit ${effectInWords(change.placed.expected, change.first_choices.expected)}.`,
    ),
    plainTable("The edit beside the original", columns, rows.filter(Boolean)),
    rounded(change.placed.low) < rounded(change.placed.high) &&
      h(
        "p.note",
        `The change in children placed is ${span(change.placed, signed)}, in 8 years of 10.`,
      ),
    over > 0.005 && h("p.warning", `It is ${cost(over, plan.unit)} over the budget.`),
    warningsOf(result, (code, text) => OF_THE_EDIT.includes(code) && text.includes("Edited")).map(
      (text) => h("p.warning", text),
    ),
  ];
}

export function trial(data, plan, leaving) {
  const body = h("div", { role: "status" });
  let superseded = new AbortController();

  // `seats` is the whole edited plan, or false where nothing is changed.
  async function test(seats) {
    superseded.abort();
    superseded = new AbortController();
    const signal = AbortSignal.any([leaving, superseded.signal]);
    body.ariaBusy = String(Boolean(seats));
    if (!seats) {
      return fill(
        body,
        h("p", "Change a school’s extra seats to see the effect here, beside the original."),
        h("p.note", "Pin the schools that are settled, and Seatplan plans the rest again."),
      );
    }
    if (!body.querySelector("table")) fill(body, h("p.waiting", "Testing your edit…"));
    await pause(TYPING);
    if (signal.aborted) return;
    const request = evaluation(data, plan.request, asName(NAME + plan.name), [
      ["Edited", seats],
      ["Original", plan.seats],
    ]);
    const shown = await evaluated(request, signal)
      .then((result) => comparison(plan, seats, result))
      .catch((error) => problemBox().show(error));
    if (signal.aborted) return;
    body.ariaBusy = "false";
    fill(body, shown);
  }

  sweep(data, leaving);
  return { node: [h("h3", "Try a change"), body], test };
}
