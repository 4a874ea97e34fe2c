// The list of earlier jobs.

import { call, json, linesOf } from "./api.js";
import { byId, count, element, linkButton } from "./dom.js";
import { forgetInstance } from "./upload.js";

const names = new Map();

function nameOf(instanceId) {
  if (!names.has(instanceId)) {
    const name = json("GET", `/v1/instances/${instanceId}`).then(
      (instance) => instance.name ?? `${count(instance.students)} students`,
      () => "(deleted)",
    );
    names.set(instanceId, name);
  }
  return names.get(instanceId);
}

export async function listJobs(cursor) {
  try {
    const page = await json("GET", `/v1/jobs?limit=10${cursor ? `&cursor=${cursor}` : ""}`);
    const rows = await Promise.all(page.items.map(row));
    const body = byId("jobs").tBodies[0];
    body.replaceChildren(...(cursor ? body.rows : []), ...rows);
    byId("jobs").hidden = !body.rows.length;
    byId("jobs-note").textContent = body.rows.length ? "" : "None yet.";
    byId("more").hidden = !page.next_cursor;
    byId("more").onclick = () => listJobs(page.next_cursor);
  } catch (error) {
    byId("jobs-note").textContent = linesOf(error).join(" ");
  }
}

async function row(job) {
  const posted = new Date(job.created_at).toLocaleString();
  const budget = (job.request.budgets ?? [job.request.budget ?? []].flat()).map(count).join("; ");
  const link = element("a", { href: `#job=${job.id}` }, posted);
  const remove = job.finished_at ? linkButton("Delete", () => deleteJob(job), `Delete the job of ${posted}`) : "";
  const cells = [link, await nameOf(job.instance_id), job.kind, budget, job.status, remove];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

async function deleteJob(job) {
  if (!confirm("Delete this job, and its uploaded data if no other job uses it?")) return;
  try {
    await call("DELETE", job.links.self);
    const others = await json("GET", `/v1/jobs?limit=1&instance_id=${job.instance_id}`);
    if (!others.items.length) {
      forgetInstance(job.instance_id);
      await call("DELETE", job.links.instance).catch((error) => error.status === 404 || Promise.reject(error));
    }
    if (location.hash.includes(job.id)) location.hash = "earlier";
    await listJobs();
  } catch (error) {
    byId("jobs-note").textContent = linesOf(error).join(" ");
  }
}
