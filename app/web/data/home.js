// The first screen: the stored data sets, and the latest runs.

import { everyItem, get, post } from "../lib/api.js";
import { caller } from "../lib/caller.js";
import { button, h, heading, link, section } from "../lib/dom.js";
import { when } from "../lib/format.js";
import { problemBox } from "../lib/problems.js";
import { dataTable, plainTable } from "../lib/table.js";
import { runColumn, statusColumn } from "../run/list.js";
import { nameOf } from "./set.js";
import { isAuxiliary } from "./standing.js";

const TOWN = "static/examples/town";

// Stores each year of the town that is not there yet, and returns the first year's id.
async function storeTown(instances) {
  const ids = [];
  for (const year of [1, 0]) {
    const settings = await get(`${TOWN}/settings.json?year=${year}`);
    let stored = instances.find((each) => each.name === settings.name);
    if (!stored) {
      const body = new FormData();
      for (const table of ["schools", "applications", "students"]) {
        body.append(
          table,
          await (await fetch(`${TOWN}/${table}.csv?year=${year}`)).blob(),
          `${table}.csv`,
        );
      }
      body.append("settings", JSON.stringify(settings));
      instances.push((stored = await post("v1/instances", body)));
    }
    ids[year] = stored.id;
  }
  return ids[0];
}

function starters(instances) {
  const problems = problemBox();
  const tryTown = problems.guard(
    async () => (location.hash = `/data/${await storeTown(instances)}`),
  );
  const add = h("a.button.primary", { href: "#/new" }, "Add your data");
  return [h("p.actions", add, button("Try a made-up town", tryTown)), problems];
}

const STEPS = [
  ["See where things stand", "How many children have no place, and where seats stay empty."],
  ["Ask in your own terms", "Give a goal, and a budget in seats, classes or money."],
  ["Adjust and defend", "Edit the plan, compare it with yours, and print the report."],
];

function welcome(instances) {
  return [
    h(
      "div.welcome",
      heading("Where should the new school seats go?"),
      h(
        "p.lead",
        "Give Seatplan your schools and last year’s applications. It finds where new seats help most, and says what to expect next year.",
      ),
      caller.mayRun
        ? starters(instances)
        : h("p.note", "There are no data sets yet. A planner can add one."),
    ),
    h(
      "ol.steps",
      STEPS.map(([title, text]) => h("li", h("b", title), text)),
    ),
  ];
}

function dataSets(instances) {
  const columns = [
    {
      title: "Name",
      text: true,
      value: nameOf,
      cell: (each) => link(`#/data/${each.id}`, nameOf(each)),
    },
    { title: "Children", value: (each) => each.students },
    { title: "Schools", value: (each) => each.schools },
    { title: "Seats", minor: true, value: (each) => each.seats },
    {
      title: "Added",
      minor: true,
      value: (each) => each.created_at,
      cell: (each) => when(each.created_at),
    },
  ];
  return [
    h("div.head", heading("Data sets"), caller.mayRun && h("div", starters(instances))),
    dataTable({ label: "Data sets", columns, rows: instances, words: nameOf, size: 10 }),
  ];
}

export async function homeView({ signal }) {
  const [instances, jobs] = await Promise.all([
    everyItem("v1/instances", {}, signal),
    get("v1/jobs?limit=30", signal),
  ]);
  const names = new Map(instances.map((each) => [each.id, nameOf(each)]));
  const runs = jobs.items.filter((job) => !isAuxiliary(job)).slice(0, 8);
  const data = (job) =>
    link(`#/data/${job.instance_id}/runs`, names.get(job.instance_id) ?? "No longer stored");
  const columns = [
    runColumn,
    { title: "Data set", text: true, minor: true, cell: data },
    statusColumn,
  ];
  return [
    instances.length ? dataSets(instances) : welcome(instances),
    runs.length > 0 && section("Latest runs", "", plainTable("Latest runs", columns, runs)),
  ];
}
