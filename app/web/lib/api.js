// Calls to the public API. Paths are relative, since the service may stand under a prefix.

import { askForKey, storedKey } from "./key.js";

export class Problem extends Error {
  constructor(status, faults) {
    super(faults[0].detail);
    this.status = status;
    this.faults = faults;
  }
}

// The whole answer is read here, so that one which breaks off counts as no answer.
async function fetched(path, request) {
  const response = await fetch(path, request);
  const content = await response.arrayBuffer();
  return new Response(content.byteLength ? content : null, response);
}

export async function call(method, path, { body, headers, signal } = {}) {
  const key = storedKey();
  const request = { method, body, signal, headers: { ...headers } };
  if (key) request.headers.Authorization = `Bearer ${key}`;
  if (body && !(body instanceof FormData)) {
    request.headers["Content-Type"] = "application/json";
    request.body = JSON.stringify(body);
  }
  const response = await fetched(path, request).catch(() => {
    signal?.throwIfAborted();
    throw new Problem(0, [{ detail: "The service does not answer. What you entered is kept." }]);
  });
  if (response.ok) return response;
  if (response.status === 401 && (key !== storedKey() || (await askForKey()))) {
    return call(method, path, { body, headers, signal });
  }
  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `The service answered with status ${response.status}.`;
  throw new Problem(response.status, problem.errors?.length ? problem.errors : [{ detail }]);
}

export const get = async (path, signal) => (await call("GET", path, { signal })).json();
export const post = async (path, body, options) =>
  (await call("POST", path, { body, ...options })).json();

export const ifMissing = (value) => (error) =>
  error.status === 404 ? value : Promise.reject(error);

export async function everyItem(path, filters, signal) {
  const items = [];
  for (let cursor = {}; cursor;) {
    const page = await get(
      `${path}?${new URLSearchParams({ ...filters, limit: 200, ...cursor })}`,
      signal,
    );
    items.push(...page.items);
    cursor = page.next_cursor && { cursor: page.next_cursor };
  }
  return items;
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Resolves to the job once it has ended. It outlasts a restart of the service.
export async function ended(job, signal, onProgress) {
  while (!job.finished_at) {
    onProgress?.(job);
    try {
      job = await get(`v1/jobs/${job.id}?wait=${onProgress ? 1 : 20}`, signal);
    } catch (error) {
      if (!(error.status === 0 || error.status === 429 || error.status >= 500)) throw error;
      onProgress?.(job, error);
      await pause(2000);
    }
  }
  return job;
}

export function resultOf(job, signal) {
  if (job.status === "succeeded") return get(`v1/jobs/${job.id}/result`, signal);
  throw new Problem(409, [
    { detail: job.error ? `It failed. ${job.error.detail}` : "It was cancelled." },
  ]);
}
