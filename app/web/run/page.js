// A run's own page: its progress, and then its answer, its report and what can be done with it.

import { dataSet, framed } from "../data/set.js";
import { call, get, post, resultOf } from "../lib/api.js";
import { ask } from "../lib/dialog.js";
import { button, fill, h, heading, link, tabs } from "../lib/dom.js";
import { dropDrafts } from "../lib/drafts.js";
import { KINDS, asName, decision, when } from "../lib/format.js";
import { cautions, problemBox } from "../lib/problems.js";
import { warningsOf } from "../lib/words.js";
import { backtest } from "./backtest.js";
import { editor } from "./editor.js";
import { matchFigures } from "./match.js";
import { asked, picked, plansOf, runName } from "./plans.js";
import { progress } from "./progress.js";
import { download, loadReport, reportFrame } from "./report.js";
import { series, sideBySide, verdicts } from "./several.js";
import { planFigures, planLead, whyNot } from "./summary.js";

const TITLES = {
  match: "Admissions, replayed",
  sweep: "What each budget buys",
  tradeoff: "Better ranks, or more children placed",
  study: "If families are strategic",
};

async function remove(job) {
  if (
    !(await ask(
      "Delete this run?",
      "Delete",
      h("p", `“${runName(job)}” and its report are removed for good.`),
    ))
  )
    return;
  await call("DELETE", `v1/jobs/${job.id}`);
  dropDrafts(job.id);
  const hasData = await get(`v1/instances/${job.instance_id}`).catch(() => null);
  location.hash = hasData ? `/data/${job.instance_id}/runs` : "/";
}

async function replay(plan) {
  const request = picked(plan.request, [
    "instance_id",
    "behavior",
    "seed",
    "reserves",
    "fill_order",
  ]);
  const name = asName(`Admissions with ${plan.name}`);
  location.hash = `/run/${(await post("v1/jobs", { ...request, kind: "match", name, plan: Object.fromEntries(plan.seats) })).id}`;
}

function answer(data, job, result, plans, plan, signal) {
  const notes = cautions([
    ...warningsOf(plan ?? {}),
    ...warningsOf(result, (_, text) => !plan?.warnings?.some((own) => text.endsWith(own))),
  ]);
  if (job.kind === "match") return matchFigures(data, job, result, notes);
  if (plan) {
    const opening = result.actual ? backtest(data, result) : planFigures(plan);
    return [opening, notes, editor(data, plan, signal), whyNot(data, plan)];
  }
  if (job.kind === "evaluate") return [verdicts(result, plans), sideBySide(data, plans, notes)];
  return series(data, job, result, plans, notes);
}

export async function runView({ id, query, signal, refresh }) {
  const job = await get(`v1/jobs/${id}`, signal);
  const data = await dataSet(job.instance_id, signal);
  const problems = problemBox();
  const repeat =
    data.mayRun &&
    h("a.button", { href: `#/data/${data.id}/ask?from=${id}` }, "Repeat with a change");
  const footer = h(
    "footer",
    h(
      "p.actions.note",
      `Run ${when(job.created_at)}`,
      job.finished_at &&
        job.permissions.change &&
        button(
          "Delete this run",
          problems.guard(() => remove(job)),
          "link",
        ),
    ),
  );
  const head = (over, title, lead) =>
    h("div.title", h("p.over", over), heading(title), lead && h("p.lead", lead));
  if (job.status !== "succeeded") {
    const state = job.finished_at
      ? [
          h(
            "p.problems",
            job.error ? `The run failed. ${job.error.detail}` : "The run was cancelled.",
          ),
          h("p.actions", repeat),
        ]
      : progress(job, signal, refresh);
    return framed(
      data,
      null,
      head(KINDS[job.kind], runName(job), job.name && asked(job.request, data)),
      state,
      problems,
      footer,
    );
  }

  const result = await resultOf(job, signal);
  const plans = plansOf(data, job, result);
  const plan = plans.length === 1 ? plans[0] : plans.find((each) => each.key === query.get("plan"));
  const isPart = plan && plans.length > 1;
  const report = loadReport(job, signal);
  report.catch(() => {}); // whoever needs it shows the error
  // A study's answer is an argument in words, which the report makes.
  const view = query.get("view") ?? (job.kind === "study" && !plan ? "report" : "figures");
  const tab = (name, text) => [
    `#/run/${id}?${new URLSearchParams({ ...(isPart && { plan: plan.key }), view: name })}`,
    text,
    view === name,
  ];
  const fetching = (text, path, look) =>
    button(
      text,
      problems.guard(() => download(job, path)),
      look,
    );
  const body = h(
    "div",
    view === "report"
      ? h("p.waiting", "Writing the report…")
      : answer(data, job, result, plans, plan, signal),
  );
  if (view === "report")
    report.then(
      (text) => fill(body, reportFrame(text)),
      (error) => fill(body, problemBox().show(error)),
    );

  return framed(
    data,
    null,
    h(
      "div.head",
      plan
        ? head(
            isPart
              ? [link(`#/run/${id}?view=figures`, runName(job)), ` · ${plan.label}`]
              : runName(job),
            decision(plan.seats),
            planLead(plan),
          )
        : head(runName(job), TITLES[job.kind] ?? "Plans side by side"),
      h("p.actions", repeat, fetching("Download the report", "report.html", "primary")),
    ),
    problems,
    h(
      "div.toolbar",
      tabs("This run", [
        tab("figures", plan ? "Plan" : plans.length ? "Plans" : "Figures"),
        tab("report", "Report"),
      ]),
      h(
        "p.actions",
        button(
          "Print",
          problems.guard(async () => (await report) && print()),
          "link",
        ),
        fetching("Excel", "report.xlsx", "link"),
        plan &&
          fetching(
            "CSV",
            `plan.csv${plan.key && `?${new URLSearchParams({ plan: plan.key })}`}`,
            "link",
          ),
        plan &&
          data.mayRun &&
          button(
            "Replay admissions",
            problems.guard(() => replay(plan)),
            "link",
          ),
      ),
    ),
    body,
    footer,
  );
}
