// Calls to the public API, with the key where the service asks for one.

import { byId } from "./dom.js";

export class Problem extends Error {
  constructor(status, faults) {
    super(faults[0].detail);
    this.status = status;
    this.lines = faults.map(describe);
  }
}

export function describe(fault) {
  const place = [
    fault.filename ?? fault.file ?? fault.pointer?.slice(1).replaceAll("/", " › "),
    fault.sheet && `sheet ${fault.sheet}`,
    fault.row && `row ${fault.row}`,
    fault.column && `column ${fault.column}`,
  ].filter(Boolean);
  return place.length ? `${place.join(", ")}: ${fault.detail}` : fault.detail;
}

export const linesOf = (error) => error.lines ?? [error.message];

let asking = null;

// Resolves to whether a key was given. Calls that are refused together share one dialog.
function askForKey(refused) {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-note").textContent = refused ? "That key was refused." : "Ask whoever runs it.";
    byId("key").value = "";
    dialog.onclose = () => {
      const key = byId("key").checkValidity() && byId("key").value.trim();
      if (key) sessionStorage.setItem("key", key);
      asking = null;
      resolve(Boolean(key));
    };
    dialog.showModal();
  });
  return asking;
}

export async function call(method, path, body, headers = {}) {
  const key = sessionStorage.getItem("key");
  const request = { method, body, headers: { ...headers } };
  if (key) request.headers.Authorization = `Bearer ${key}`;
  if (body && !(body instanceof FormData)) {
    request.headers["Content-Type"] = "application/json";
    request.body = JSON.stringify(body);
  }
  const response = await fetch(path, request).catch(() => {
    const changed = body instanceof FormData ? " If a file has changed, choose it again." : "";
    throw new Problem(0, [{ detail: `The service does not answer.${changed}` }]);
  });
  if (response.ok) return response;
  if (response.status === 401 && (await askForKey(key))) return call(method, path, body, headers);
  const problem = await response.json().catch(() => ({}));
  throw new Problem(response.status, problem.errors ?? [{ detail: response.statusText }]);
}

export const json = async (...request) => (await call(...request)).json();
