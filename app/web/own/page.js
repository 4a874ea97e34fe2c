// The planner's own plan, from a file or pasted from a spreadsheet, tested alone or against a
// run's.

import { faultInWords } from "../ask/faults.js";
import { dataSet, framed, schoolColumn, schoolWords } from "../data/set.js";
import { everyItem, post, resultOf } from "../lib/api.js";
import { onlyForPlanners } from "../lib/caller.js";
import { parseCsv } from "../lib/csv.js";
import { button, fill, h, heading } from "../lib/dom.js";
import { dropDrafts, keepDraft, readDraft } from "../lib/drafts.js";
import { dropZone } from "../lib/drop.js";
import { controls, field, fields } from "../lib/fields.js";
import { asName, decision, signed } from "../lib/format.js";
import { problemBox } from "../lib/problems.js";
import { dataTable } from "../lib/table.js";
import { evaluation, plansOf, runName } from "../run/plans.js";
import { columnNames, guess, planOf, rowsOfFile } from "./reading.js";

const MEANINGS = [
  ["extra", "Extra seats"],
  ["classes", "Extra classes"],
  ["total", "All seats, with the new ones"],
];
const MOST_FAULTS = 20;

function asRead(data, seats) {
  const columns = [
    schoolColumn((school) => school),
    { title: "Seats today", value: (school) => school.capacity },
    {
      title: "Extra seats",
      value: (school) => seats.get(school.id),
      cell: (school) => signed(seats.get(school.id)),
    },
  ];
  const rows = [...seats.keys()].map((id) => data.school.get(id));
  return [
    h("h3", decision(seats)),
    h("div.slim", dataTable({ label: "Your plan", columns, rows, words: schoolWords, size: 10 })),
  ];
}

async function request(data, name, seats, rival) {
  if (!rival)
    return evaluation(data, { instance_id: data.id, budget_unit: "seats" }, name, [[name, seats]]);
  const [plan] = plansOf(data, rival, await resultOf(rival));
  const label = plan.name === name ? "Seatplan’s" : plan.name;
  return evaluation(data, plan.request, asName(`${name} against ${label}`), [
    [name, seats],
    [label, plan.seats],
  ]);
}

export async function ownPlanView({ id, signal, refresh }) {
  const [data, runs] = await Promise.all([
    dataSet(id, signal),
    everyItem("v1/jobs", { instance_id: id, kind: "plan", status: "succeeded" }, signal),
  ]);
  if (!data.instance) return framed(data, "/own", heading("This data set was deleted"));
  if (!data.mayRun) return framed(data, "/own", onlyForPlanners());
  const draft = readDraft(`${id} own`) ?? { against: runs[0]?.id };
  const body = h("div");
  const problems = problemBox((fault) => faultInWords(fault, data));
  const unread = problemBox();
  const form = controls(draft, (path) => {
    draft.isSetByHand ||= path.startsWith("reading.");
    keepDraft(`${id} own`, draft);
    if (path === "rows" || path.startsWith("reading.")) show();
  });
  const take = (rows) => {
    if (!draft.isSetByHand) draft.reading = guess(rows, data);
    form.write("rows", rows);
  };
  const clear = () => {
    dropDrafts(`${id} own`);
    refresh();
  };

  function show() {
    const { rows, reading } = draft;
    if (!rows?.some((row) => row.some(Boolean))) return fill(body);
    const names = [...columnNames(rows, reading, data).entries()];
    const isSettled =
      reading.seats !== undefined && (reading.means !== "classes" || reading.classSize > 0);
    const { seats, faults } = isSettled ? planOf(rows, reading, data) : { faults: [] };
    const rival = () => runs.find((job) => job.id === draft.against);
    const onsubmit = problems.guard(async () => {
      location.hash = `/run/${(await post("v1/jobs", await request(data, draft.name || "Our plan", seats, rival()))).id}`;
    });
    const size = form.number("reading.classSize", { min: 1 });
    fill(
      body,
      h(
        "section.card",
        h("h2", "As read"),
        fields(
          field("Schools stand in", form.select("reading.school", names)),
          field(
            "Numbers stand in",
            form.select("reading.seats", [[undefined, "Choose a column"], ...names]),
          ),
          field("The numbers are", form.select("reading.means", MEANINGS)),
          reading.means === "classes" && field("Seats in a class", size),
        ),
        faults.length > 0
          ? problemBox().show({ faults: faults.slice(0, MOST_FAULTS) })
          : seats && asRead(data, seats),
      ),
      problems,
      seats &&
        !faults.length &&
        h(
          "form.send",
          { onsubmit },
          fields(
            field("Name of your plan", form.text("name", { placeholder: "Our plan" })),
            runs.length > 0 &&
              field(
                "Set it against",
                form.select("against", [
                  [undefined, "Nothing"],
                  ...runs.map((job) => [job.id, runName(job)]),
                ]),
              ),
          ),
          h(
            "p.actions",
            button("Start again", clear, "link"),
            h("button.primary", "Test the plan"),
          ),
        ),
    );
  }

  const pasted = h("textarea", {
    rows: 5,
    spellcheck: false,
    value: draft.text ?? "",
    placeholder: data.schools
      .slice(0, 2)
      .map((school) => `${school.id}, 30`)
      .join("\n"),
  });
  pasted.oninput = () => take(parseCsv((draft.text = pasted.value)));
  const open = ([file]) =>
    unread.guard(async () => {
      const rows = await rowsOfFile(file, data);
      pasted.value = draft.text = "";
      draft.isSetByHand = false;
      take(rows);
    })();
  show();
  return framed(
    data,
    "/own",
    h(
      "div.head",
      h(
        "div",
        heading("Test your own plan"),
        h(
          "p.lead",
          "Give a table with a row for each school that changes: its id or name, and its extra seats.",
        ),
      ),
    ),
    h(
      "div.halves",
      dropZone("Drop a CSV or Excel file here", "Choose a file", open, false),
      field("Or paste it from a spreadsheet", pasted),
    ),
    unread,
    body,
  );
}
