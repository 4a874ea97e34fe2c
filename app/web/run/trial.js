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
// With this many children a forecast takes a minute, so an edit gets a quick estimate.
const MANY = 50_000;
const QUICK = { forecast: false, evaluation_scenarios: 20 };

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

// The original keeps the figure of its own run, which differs a little from that in the trial.
// The edit gets that difference as far as it keeps the original's effect, so no seats give 0.
function aligned(own, original, edited) {
  const share = original ? Math.min(Math.max(edited / original, 0), 1) : 1;
  return edited + share * (own - original);
}

function comparison(plan, seats, result) {
  const { Original: original, Edited: edited } = result.evaluations;
  // A quick trial has only means, which flatter a plan as the original's did.
  const kept = edited.forecast ? 1 : (plan.forecast_basis?.kept ?? 1);
  const effect = (name) => {
    const tried = (each) => kept * figuresOf({ ...each, evaluation: each })[name].expected;
    const before = plan.forecast?.[name].expected ?? tried(original);
    const change = aligned(before, tried(original), tried(edited)) - before;
    return { change, cells: [before, rounded(before) + rounded(change)] };
  };
  const [placed, first] = ["placed", "more_first_choices"].map(effect);
  const range = result.differences[0].forecast?.placed;
  const { spent } = edited;
  const rows = [
    ["Extra seats", whole(sum([...plan.seats.values()])), whole(sum([...seats.values()]))],
    plan.unit !== "seats" && [
      plan.unit === "money" ? "Cost" : "Classes",
      amount(plan.spent),
      amount(spent),
    ],
    ["More children placed", ...placed.cells],
    ["More first choices", ...first.cells],
  ];
  const columns = ["Next year", "Original", "Edited"].map((title, i) => ({
    title,
    text: !i,
    value: (row) => row[i],
  }));
  const over = plan.job.kind !== "evaluate" && spent - plan.request.budget;
  return [
    h("p.verdict", `Your edit ${effectInWords(placed.change, first.change)}.`),
    plainTable("The edit beside the original", columns, rows.filter(Boolean)),
    range
      ? rounded(range.low) < rounded(range.high) &&
        h("p.note", `The change in children placed is ${span(range, signed)}, in 8 years of 10.`)
      : h("p.note", "This is a quick estimate. Save and compare for a forecast with its range."),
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
    if (data.instance.students >= MANY) Object.assign(request, QUICK);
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
