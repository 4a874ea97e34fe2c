// Step 3, and what ties the steps together.

import { follow, hideAnswer } from "./answer.js";
import { json, linesOf } from "./api.js";
import { byId, formValues, showList } from "./dom.js";
import { listJobs } from "./history.js";
import { instanceId, startUpload } from "./upload.js";

const form = byId("job");
const SWEEP_STEPS = 5;

function offerWhatFits(instance) {
  byId("question").hidden = !instance;
  if (!instance) {
    // A report on the files as they were would pass for one on the new files.
    history.replaceState(null, "", location.pathname);
    return hideAnswer();
  }
  const ranked = instance.demand === "ranked_lists";
  const behavior = form.elements["behavior.model"];
  for (const option of behavior.options) option.disabled = ranked && option.value !== "um";
  if (ranked) behavior.value = "um";
  byId("behavior-hint").hidden = !ranked;
  form.elements.growth.disabled = !ranked;
}

function request() {
  const job = formValues(form);
  if (job.growth) job.growth /= 100;
  if (job.kind === "sweep") {
    const steps = Array.from({ length: SWEEP_STEPS - 1 }, (_, i) => Math.round((job.budget * (i + 1)) / SWEEP_STEPS));
    job.budgets = [...new Set([...steps.filter((step) => step && step < job.budget), job.budget])];
    delete job.budget;
  }
  return job;
}

async function start(event) {
  event.preventDefault();
  byId("start").disabled = true;
  showList("job-errors", []);
  try {
    const job = await json("POST", "/v1/jobs", { ...request(), instance_id: await instanceId() });
    location.hash = `job=${job.id}`;
    listJobs();
  } catch (error) {
    showList("job-errors", linesOf(error));
  } finally {
    byId("start").disabled = false;
  }
}

// The job's id is in the address, so a reload or a bookmark finds it again.
function openJobInAddress() {
  const id = location.hash.match(/^#job=(\w+)$/)?.[1];
  if (id) follow(id, listJobs);
  else hideAnswer();
}

form.onsubmit = start;
form.elements.kind.onchange = (event) => {
  form.elements["behavior.model"].disabled = event.target.value === "study";
};
window.onhashchange = openJobInAddress;
startUpload(offerWhatFits);
openJobInAddress();
listJobs();
