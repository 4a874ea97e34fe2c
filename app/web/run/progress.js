// A run that has not ended yet.

import { call, ended } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { problemBox } from "../lib/problems.js";

const PHASES = {
  queued: "Waiting for a worker…",
  preparing: "Simulating possible years…",
  searching: "Searching for the best plan…",
  certifying: "Proving how good the plan is…",
  evaluating: "Working out what to expect next year…",
};

export function progress(job, signal, onEnd) {
  const problems = problemBox();
  const phase = h("p", { role: "status" });
  const meter = h("progress", { max: 1, value: 0, ariaLabel: "Progress" });
  const action = (text, name) =>
    button(
      text,
      problems.guard(() => call("POST", `v1/jobs/${job.id}/${name}`)),
    );
  const stop = action("Stop and use the best plan so far", "stop");
  const show = ({ progress: now, stop_requested: stopping }, error) => {
    const text = error
      ? "The service does not answer. Trying again…"
      : (PHASES[now.phase] ?? "Working…");
    if (phase.textContent !== text) phase.textContent = text;
    meter.value = now.fraction;
    stop.hidden = stopping || !["searching", "certifying"].includes(now.phase);
  };
  ended(job, signal, show).then((last) => signal.aborted || onEnd(last), problems.show);
  return h(
    "div.progress",
    phase,
    meter,
    job.permissions.change && h("p.actions", action("Cancel", "cancel"), stop),
    h("p.note", "You can leave this page. The run goes on, and stays under Runs."),
    problems,
  );
}
