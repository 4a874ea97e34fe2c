// Who uses the page. The service enforces the role; the page only leaves out what would be refused.

import { get } from "./api.js";
import { ask } from "./dialog.js";
import { h, heading } from "./dom.js";
import { dropDrafts, keepFiles } from "./drafts.js";
import { forgetKey, storedKey } from "./key.js";

export const caller = {};

export async function identify() {
  if (caller.role && caller.key === storedKey()) return;
  const { name, role } = await get("v1/me");
  Object.assign(caller, {
    name,
    role,
    key: storedKey(),
    hasKey: Boolean(storedKey()),
    mayRun: role !== "viewer",
  });
}

export async function signOut() {
  const note = h(
    "p",
    "This browser forgets the key, and any files, questions and edits that you have not sent.",
  );
  if (!(await ask("Sign out?", "Sign out", note))) return;
  forgetKey();
  dropDrafts("");
  await keepFiles([]);
  location.reload();
}

export const onlyForPlanners = () =>
  h(
    "div.narrow",
    heading("This needs a planner’s key"),
    h("p.lead", "Your key reads figures and reports."),
  );
