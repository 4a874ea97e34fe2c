// A plan's table of schools. A planner changes seats in it, pins schools, and plans the rest again.

import { schoolColumn, schoolName, schoolWords } from "../data/set.js";
import { post } from "../lib/api.js";
import { button, fill, h, section } from "../lib/dom.js";
import { dropDrafts, keepDraft, readDraft } from "../lib/drafts.js";
import { checkbox, field, setAt, valueAt } from "../lib/fields.js";
import { asName, counted, signed } from "../lib/format.js";
import { problemBox } from "../lib/problems.js";
import { dataTable } from "../lib/table.js";
import { faultInWords } from "../ask/faults.js";
import { evaluation } from "./plans.js";
import { reasonColumns } from "./summary.js";
import { trial } from "./trial.js";

function rowsOf(data, plan) {
  const by = (items = []) => new Map(items.map((each) => [each.school, each]));
  const reasons = by(plan.reasons?.changed);
  const effects = by(plan.evaluation?.schools);
  const rows = data.schools.map((school) => ({
    school,
    extra: plan.seats.get(school.id) ?? 0,
    reason: reasons.get(school.id),
    refused: effects.get(school.id)?.baseline.rejections,
  }));
  const worth = (row) => row.reason?.gain ?? 0;
  return rows.sort(
    (a, b) => Math.abs(b.extra) - Math.abs(a.extra) || worth(b) - worth(a) || b.refused - a.refused,
  );
}

// What the planner has changed and pinned, by school id.
function edits(plan) {
  const name = `${plan.job.id} edit [${plan.key}]`;
  const stored = readDraft(name);
  const keep = () => keepDraft(name, { ...state, seats: [...state.seats], pins: [...state.pins] });
  const state = { name: stored?.name, seats: new Map(stored?.seats), pins: new Set(stored?.pins) };
  const seatsAt = (id) => state.seats.get(id) ?? plan.seats.get(id) ?? 0;
  const edited = () =>
    new Map([...new Map([...plan.seats, ...state.seats])].filter(([, seats]) => seats));
  const clear = () => {
    Object.assign(state, { name: undefined, seats: new Map(), pins: new Set() });
    dropDrafts(name);
  };
  return { state, keep, seatsAt, edited, clear };
}

function pinnedRequest(plan, pins, name) {
  const request = structuredClone({ ...plan.request, kind: "plan", name });
  for (const [id, seats] of pins) {
    for (const rule of ["min_extra", "max_extra"])
      setAt(request, ["rules", "schools", id, rule], seats);
  }
  return request;
}

function editing(data, plan, signal, redraw) {
  const { state, keep, seatsAt, edited, clear } = edits(plan);
  const problems = problemBox((fault) => faultInWords(fault, data));
  const effect = trial(data, plan, signal);
  const actions = h("div");
  const { rules } = plan.request;
  const nameOr = (ending) => asName(state.name || `${plan.name}, ${ending}`);
  const start = (request) =>
    problems.guard(async () => (location.hash = `/run/${(await post("v1/jobs", request())).id}`));
  const saveEdit = start(() =>
    evaluation(data, plan.request, nameOr("edited"), [
      ["Original", plan.seats],
      ["Edited", edited()],
    ]),
  );
  const planRest = start(() =>
    pinnedRequest(
      plan,
      [...state.pins].map((id) => [id, seatsAt(id)]),
      nameOr(`${state.pins.size} pinned`),
    ),
  );
  const undo = () => {
    clear();
    redraw();
    changed(true);
  };
  const nameField = () =>
    field(
      "Name of the new run",
      h("input", {
        value: state.name ?? "",
        maxLength: 500,
        placeholder: "Optional",
        oninput: ({ target }) => {
          state.name = target.value;
          keep();
        },
      }),
    );

  function changed(inSeats) {
    if (inSeats) effect.test(state.seats.size > 0 && edited());
    fill(problems);
    fill(
      actions,
      (state.seats.size > 0 || state.pins.size > 0) && [
        nameField(),
        h(
          "p.actions.stacked",
          state.seats.size > 0 && button("Save and compare", saveEdit, "primary"),
          state.pins.size > 0 &&
            button(`Keep ${counted(state.pins.size, "pinned school")}, plan the rest`, planRest),
          button("Undo all changes", undo, "link"),
        ),
      ],
    );
  }

  function seatsCell({ school, extra }) {
    const { id } = school;
    const step =
      valueAt(rules, ["schools", id, "seats_per_unit"]) ??
      school.seats_per_unit ??
      rules.seats_per_unit ??
      1;
    const was = h("small.was");
    const mark = () => {
      input.classList.toggle("changed", state.seats.has(id));
      was.textContent = state.seats.has(id) ? `was ${extra}` : "";
    };
    const oninput = () => {
      const seats = input.validity.badInput ? NaN : Number(input.value);
      const isValid = Number.isInteger(seats) && seats >= -school.capacity;
      input.ariaInvalid = String(!isValid);
      if (!isValid) {
        was.textContent = Number.isInteger(seats) ? `${-school.capacity} at least` : "whole seats";
        return;
      }
      if (seats === extra) state.seats.delete(id);
      else state.seats.set(id, seats);
      // A school that the planner has changed is one that they want to keep so.
      state.pins[seats === extra ? "delete" : "add"](id);
      input.closest("tr").querySelector("[type=checkbox]").checked = state.pins.has(id);
      mark();
      keep();
      changed(true);
    };
    const min = -Math.floor(school.capacity / step) * step;
    const input = h("input.cell", {
      type: "number",
      step,
      min,
      value: seatsAt(id),
      oninput,
      ariaLabel: `Extra seats at ${schoolName(school)}`,
    });
    mark();
    return h("span.entry", was, input);
  }

  const pinCell = ({ school }) =>
    checkbox(
      h("span.unseen", `Pin ${schoolName(school)}`),
      state.pins.has(school.id),
      (checked) => {
        state.pins[checked ? "add" : "delete"](school.id);
        keep();
        changed(false);
      },
    );

  changed(true);
  return {
    columns: [
      { title: "Extra seats", value: (row) => seatsAt(row.school.id), cell: seatsCell },
      { title: "Pin", cell: pinCell },
    ],
    isTouched: (id) => state.seats.has(id) || state.pins.has(id),
    panel: h("aside.panel", { ariaLabel: "Your edit" }, effect.node, actions, problems),
  };
}

export function editor(data, plan, signal) {
  const rows = rowsOf(data, plan);
  const edit = data.mayRun && editing(data, plan, signal, () => table.redraw());
  const isIn = (row) => Boolean(row.extra || (edit && edit.isTouched(row.school.id)));
  const columns = [
    schoolColumn(),
    { title: "Seats today", value: (row) => row.school.capacity },
    plan.evaluation?.schools && { title: "Turned away", minor: true, value: (row) => row.refused },
    ...(plan.reasons ? reasonColumns(plan, (row) => row.reason, "Children it places") : []),
    ...(edit
      ? edit.columns
      : [
          {
            title: "Extra seats",
            value: (row) => row.extra,
            cell: (row) => (row.extra ? signed(row.extra) : ""),
          },
        ]),
  ];
  const ordered = [...rows.filter(isIn), ...rows.filter((row) => !isIn(row))];
  const tools = checkbox("Only schools in the plan", false, (only) =>
    table.only((row) => !only || isIn(row)),
  );
  const table = dataTable({
    label: "Schools",
    columns,
    rows: ordered,
    words: (row) => schoolWords(row.school),
    tools,
    size: 10,
  });
  const note =
    plan.reasons &&
    "“Children it places” is what the plan would lose without that school’s new seats. Schools share applicants, so these do not add up.";
  return section(
    "School by school",
    "",
    h(
      edit ? "div.beside" : "div",
      h("div", table, note && h("p.note.minor", note)),
      edit && edit.panel,
    ),
  );
}
