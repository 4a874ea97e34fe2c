// Shows the view that the address names. A view is an async function that returns the page's nodes.

import { askView } from "./ask/page.js";
import { homeView } from "./data/home.js";
import { standingView } from "./data/standing.js";
import { caller, identify, signOut } from "./lib/caller.js";
import { button, fill, h, heading, link } from "./lib/dom.js";
import { problemBox } from "./lib/problems.js";
import { ownPlanView } from "./own/page.js";
import { compareView } from "./run/compare.js";
import { runsView } from "./run/list.js";
import { runView } from "./run/page.js";
import { uploadView } from "./upload/page.js";

const ROUTES = [
  [/^\/?$/, homeView],
  [/^\/new$/, uploadView],
  [/^\/data\/([\w-]+)$/, standingView],
  [/^\/data\/([\w-]+)\/ask$/, askView],
  [/^\/data\/([\w-]+)\/runs$/, runsView],
  [/^\/data\/([\w-]+)\/compare$/, compareView],
  [/^\/data\/([\w-]+)\/own$/, ownPlanView],
  [/^\/run\/([\w-]+)$/, runView],
  [/^job=(\w+)$/, runView], // bookmarks of release 1.0.0
];

const main = document.querySelector("main");
let leaving = new AbortController();

function trouble(title, error) {
  return h(
    "div.narrow",
    heading(title),
    error && problemBox().show(error),
    h("p.actions", error && button("Try again", show), link("#/", "All data sets")),
  );
}

async function build(signal) {
  const [path, query] = location.hash.slice(1).split("?");
  const [pattern, view] = ROUTES.find(([each]) => each.test(path)) ?? [];
  try {
    await identify();
    fill(
      document.getElementById("caller"),
      caller.name && `${caller.name} · ${caller.role}`,
      caller.hasKey && button("Sign out", signOut, "link"),
    );
    if (!view) return trouble("There is no such page");
    return await view({
      id: path.match(pattern)[1],
      query: new URLSearchParams(query),
      signal,
      refresh: show,
    });
  } catch (error) {
    return trouble("This page cannot be shown", error);
  }
}

async function show() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  main.inert = true;
  const nodes = await build(signal);
  if (signal.aborted) return;
  main.inert = false;
  main.replaceChildren(h("div", nodes));
  const title = main.querySelector("h1");
  document.title = `${title.textContent} · Seatplan`;
  scrollTo(0, 0);
  title.focus({ preventScroll: true });
}

addEventListener("hashchange", show);
// A file that misses its target would otherwise replace the page.
for (const name of ["dragover", "drop"]) {
  addEventListener(
    name,
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
}
show();
