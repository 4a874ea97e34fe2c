// Follows one job: its progress, and then its report and downloads.

import { call, json, linesOf } from "./api.js";
import { byId, count, element } from "./dom.js";

const PHASES = {
  queued: "Waiting for a worker…",
  preparing: "Simulating possible years…",
  searching: "Searching for the best plan…",
  certifying: "Proving how good the plan is…",
  evaluating: "Testing the plan on fresh years…",
};
const DOWNLOADS = {
  report_html: "Download the report",
  report_xlsx: "Download it for Excel",
  plan_csv: "Download the plan as CSV",
  assignments_csv: "Download the assignments",
};

let following = null;

function say(text) {
  if (byId("status").textContent !== text) byId("status").textContent = text;
}

const sayError = (error) => say(linesOf(error).join(" "));

export function hideAnswer() {
  following = null;
  byId("answer").hidden = true;
}

export async function follow(id, onEnd) {
  const ticket = (following = {});
  byId("answer").hidden = false;
  byId("finished").hidden = byId("running").hidden = true;
  say("Opening the job…");
  byId("answer-title").focus();
  byId("answer").scrollIntoView();
  while (following === ticket) {
    try {
      const job = await json("GET", `/v1/jobs/${id}`);
      if (following !== ticket) return;
      if (job.finished_at) {
        await showEnd(job, () => following === ticket);
        return onEnd();
      }
      showProgress(job);
    } catch (error) {
      sayError(error);
      if (error.status && error.status < 500) return;
    }
    await new Promise((resolve) => setTimeout(resolve, 400));
  }
}

function showProgress(job) {
  const { phase, fraction, best_objective: best } = job.progress;
  say(PHASES[phase]);
  byId("running").hidden = false;
  byId("progress").value = fraction;
  byId("best").textContent = best === null ? "" : `Best total so far: ${count(best)} (lower is better).`;
  byId("stop").disabled = job.stop_requested || !["searching", "certifying"].includes(phase);
  for (const action of ["stop", "cancel"]) {
    byId(action).onclick = () => {
      byId("answer-title").focus();
      call("POST", job.links[action]).catch(sayError);
    };
  }
}

async function showEnd(job, isCurrent) {
  byId("running").hidden = true;
  if (job.status !== "succeeded") {
    return say(job.error ? `The job failed. ${job.error.detail}` : "The job was cancelled.");
  }
  const page = await (await call("GET", job.links.report_html)).text();
  if (!isCurrent()) return;
  const frame = byId("report");
  frame.onload = () => {
    frame.style.height = `${frame.contentDocument.body.scrollHeight + 20}px`;
    byId("answer").scrollIntoView();
  };
  frame.srcdoc = page;
  const buttons = Object.entries(DOWNLOADS)
    .filter(([link]) => job.links[link])
    .map(([link, text]) => element("button", { onclick: () => save(job.links[link]).catch(sayError) }, text));
  byId("downloads").replaceChildren(...buttons);
  byId("finished").hidden = false;
  say("The report is ready.");
}

// A plain link could not carry the key.
async function save(path) {
  const href = URL.createObjectURL(await (await call("GET", path)).blob());
  element("a", { href, download: path.split("/").at(-1) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
