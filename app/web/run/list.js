// The runs of one data set, from which some are picked to compare.

import { dataSet, framed } from "../data/set.js";
import { isAuxiliary } from "../data/standing.js";
import { everyItem } from "../lib/api.js";
import { button, h, heading, link } from "../lib/dom.js";
import { keepDraft, readDraft } from "../lib/drafts.js";
import { checkbox } from "../lib/fields.js";
import { when } from "../lib/format.js";
import { dataTable } from "../lib/table.js";
import { asked, runName } from "./plans.js";

const STATES = { queued: "Waiting", running: "Running", failed: "Failed", cancelled: "Cancelled" };

export const runColumn = {
  title: "Run",
  text: true,
  value: runName,
  cell: (job) => [
    link(`#/run/${job.id}`, runName(job)),
    runName(job) !== asked(job.request) && h("small", asked(job.request)),
  ],
};

export const statusColumn = {
  title: "When",
  value: (job) => job.created_at,
  cell: (job) => [
    STATES[job.status] && h(`span.badge.${job.status}`, STATES[job.status]),
    " ",
    when(job.created_at),
  ],
};

export async function runsView({ id, signal }) {
  const [data, jobs] = await Promise.all([
    dataSet(id, signal),
    everyItem("v1/jobs", { instance_id: id }, signal),
  ]);
  const rows = jobs.filter((job) => !isAuxiliary(job));
  const hasPlans = (job) => job.status === "succeeded" && job.kind !== "match";
  const chosen = new Set(
    readDraft(`${id} compare`)?.filter((each) => rows.some((job) => job.id === each)),
  );
  const open = () =>
    (location.hash = `/data/${id}/compare?${new URLSearchParams([...chosen].map((each) => ["run", each]))}`);
  const compare = button("Compare", open, "primary", { disabled: chosen.size < 2 });
  const tick = (job) =>
    checkbox(h("span.unseen", `Compare ${runName(job)}`), chosen.has(job.id), (checked) => {
      chosen[checked ? "add" : "delete"](job.id);
      keepDraft(`${id} compare`, [...chosen]);
      compare.disabled = chosen.size < 2;
    });
  const canCompare = rows.filter(hasPlans).length > 1;
  const columns = [
    runColumn,
    statusColumn,
    canCompare && { title: "Compare", cell: (job) => hasPlans(job) && tick(job) },
  ];
  const words = (job) => `${runName(job)} ${asked(job.request)}`;
  return framed(
    data,
    "/runs",
    h(
      "div.head",
      h(
        "div",
        heading("Runs"),
        h(
          "p.lead",
          canCompare
            ? "Tick two or more to see their plans side by side."
            : "Every answer is kept here, with its own address.",
        ),
      ),
      h("p.actions", canCompare && compare),
    ),
    rows.length
      ? dataTable({ label: "Runs", columns, rows, words })
      : h(
          "p.note",
          "There are none yet. ",
          data.mayRun && link(`#/data/${id}/ask`, "Make the first plan"),
        ),
  );
}
