// Where things stand before any plan. It comes from one `match` job, which everyone shares.

import { call, ended, everyItem, post, resultOf } from "../lib/api.js";
import { ask } from "../lib/dialog.js";
import { button, fill, h, heading, link } from "../lib/dom.js";
import { dropDrafts } from "../lib/drafts.js";
import { checkbox } from "../lib/fields.js";
import { children, counted, when } from "../lib/format.js";
import { cautions, problemBox } from "../lib/problems.js";
import { warningsOf } from "../lib/words.js";
import { matchFigures } from "../run/match.js";
import { loadReport } from "../run/report.js";
import { isTrial } from "../run/trial.js";
import { dataSet, framed } from "./set.js";

const NAME = "Where things stand";

// Whether a job replays admissions exactly as the data set has them.
function changesNothing({ kind, request }) {
  const { plan, reserves, fill_order: order, behavior } = request;
  return (
    kind === "match" &&
    !Object.keys(plan).length &&
    !reserves &&
    !order &&
    !behavior.list_limit &&
    !request.seed
  );
}

// Whether the page posted a job for itself. Lists of runs leave these out.
export const isAuxiliary = (job) => (job.name === NAME && changesNothing(job)) || isTrial(job);

async function standing(data, signal) {
  const matches = await everyItem("v1/jobs", { instance_id: data.id, kind: "match" }, signal);
  const usable = matches.filter(
    (job) => changesNothing(job) && !["failed", "cancelled"].includes(job.status),
  );
  // Children's records are open only to a key that made both the data set and the job.
  const wantsOwn = data.mayRun && data.instance.permissions.records;
  const found = usable.find((job) => job.permissions.records || !wantsOwn);
  const finished = async (job) => {
    job = await ended(job, signal);
    return { job, result: await resultOf(job, signal) };
  };
  const earlier = found && (await finished(found));
  const isWhole = typeof earlier?.result.empty_seats === "number"; // not so if stored by release 1.0.0
  if (isWhole || !data.mayRun) return earlier;
  return finished(await post("v1/jobs", { kind: "match", name: NAME, instance_id: data.id }));
}

async function remove(data) {
  let withRuns = false;
  const note = h(
    "p",
    `The children’s records of “${data.name}” are removed for good. Its runs keep their figures and reports.`,
  );
  const also = checkbox(
    "Delete its runs too, as far as my key may",
    false,
    (checked) => (withRuns = checked),
  );
  if (!(await ask("Delete this data set?", "Delete", note, also))) return;
  const jobs = await everyItem("v1/jobs", { instance_id: data.id });
  await call("DELETE", `v1/instances/${data.id}`);
  dropDrafts(data.id);
  for (const job of jobs.filter(
    (each) => each.permissions.change && (withRuns || isAuxiliary(each)),
  )) {
    await call("DELETE", `v1/jobs/${job.id}`);
    dropDrafts(job.id);
  }
  location.hash = "/";
}

export async function standingView({ id, signal }) {
  const data = await dataSet(id, signal);
  const { instance } = data;
  if (!instance)
    return framed(
      data,
      "",
      heading("This data set was deleted"),
      link(`#/data/${id}/runs`, "See its runs"),
    );
  const problems = problemBox();
  const body = h("div", h("p.waiting", { role: "status" }, "Replaying admissions…"));
  const report = h("span");
  standing(data, signal)
    .then((found) => {
      if (!found)
        return fill(
          body,
          h("p.note", "The figures appear once a planner has opened this data set."),
        );
      loadReport(found.job, signal).catch(() => {}); // without it, the page itself prints
      fill(report, h("a.button", { href: `#/run/${found.job.id}?view=report` }, "Report"));
      fill(
        body,
        matchFigures(
          data,
          found.job,
          found.result,
          cautions([...instance.warnings, ...warningsOf(found.result)]),
        ),
      );
    })
    .catch((error) => fill(body, problemBox().show(error)));
  const size = `${children(instance.students)} apply for ${counted(instance.seats, "seat")} at ${counted(instance.schools, "school")}.`;
  return framed(
    data,
    "",
    h(
      "div.head",
      h("div", heading(NAME), h("p.lead", size)),
      h(
        "p.actions",
        report,
        data.mayRun && h("a.button.primary", { href: `#/data/${id}/ask` }, "Make a plan"),
      ),
    ),
    body,
    h(
      "footer",
      h(
        "p.actions.note",
        `Added ${when(instance.created_at)}`,
        instance.permissions.change &&
          button(
            "Delete this data set",
            problems.guard(() => remove(data)),
            "link",
          ),
      ),
      problems,
    ),
  );
}
