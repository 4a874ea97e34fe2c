// How each table was read, and the controls to say otherwise: its file, header row, layout and
// columns.

import { button, h } from "../lib/dom.js";
import { field, fields, select, setAt, valueAt } from "../lib/fields.js";
import { plainTable } from "../lib/table.js";

// Our column names in a planner's words, where a capital letter is not enough.
const ROLES = new Map(
  Object.entries({
    assigned: "Official result",
    capacity: "Seats",
    choices: "Whole list in one cell",
    current_school: "Secured place at",
    max_extra: "Most extra seats",
    min_extra: "Fewest extra seats",
    priority: "Priority, lower first",
    score: "Score, higher first",
    seats_per_unit: "Seats in a class",
    student: "Child",
    tag: "For whom",
    unit_cost: "Cost of a class",
    unused: "If unused",
    x: "Position x",
    y: "Position y",
  }),
);
const NEEDED = { schools: ["school", "capacity"], reserves: ["tag"] };
export const TABLES = {
  schools: "Schools",
  applications: "Applications",
  students: "Children",
  scores: "Scores",
  priorities: "Priorities",
  reserves: "Reserves",
};
const LAYOUTS = {
  row_per_choice: "A row for each choice",
  row_per_student: "A row for each child, choices across",
  list_in_one_cell: "A whole list in one cell",
  students_by_schools: "Children down, schools across",
  schools_by_students: "Schools down, children across",
};
const CELLS = [
  [undefined, "Find out"],
  ["rank", "Ranks"],
  ["rating", "Ratings"],
  ["utility", "Utilities"],
  ["score", "Schools’ scores"],
];
const JOINS = /^(student|school|priority|choice |tags)/;
const MOST_COLUMNS = 300;

function sample(table) {
  const columns = table.headers
    .slice(0, 40)
    .map((title, i) => ({ title, text: true, value: (row) => row[i] ?? "" }));
  return h(
    "div.sample",
    plainTable(`First rows of ${TABLES[table.table]}`, columns, table.first_rows.slice(0, 3)),
  );
}

const labelOf = (name) =>
  ROLES.get(name) ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

function columnField(table, name, chosen, set) {
  const headers = [
    ...new Set([
      ...chosen.map((header) => header.replace(/^-/, "")),
      ...table.headers.slice(0, MOST_COLUMNS),
    ]),
  ];
  const options = [["", "Not used"], ...headers.map((header) => [header, header])];
  if (name.startsWith("priority"))
    options.push(...headers.map((header) => [`-${header}`, `${header}, higher first`]));
  const label = labelOf(name);
  const part = (header, i) => {
    const change = (now) => {
      const parts = chosen.toSpliced(i, 1, now).filter(Boolean);
      set(["columns", table.table, name], parts.length ? parts : null);
    };
    return select(options, header, change, {
      ariaLabel: `${TABLES[table.table]}: ${label}${i ? `, part ${i + 1}` : ""}`,
    });
  };
  const join = button(
    "Join another column",
    () => {
      const another = part("", chosen.length);
      join.replaceWith(another);
      another.focus();
    },
    "link",
    { ariaLabel: `Join another column to ${label}` },
  );
  return h(
    "fieldset.field",
    h("legend", label),
    (chosen.length ? chosen : [""]).map(part),
    chosen.length > 0 && JOINS.test(name) && join,
  );
}

function columnFields(table, stated, set) {
  const chosen = (name) =>
    [valueAt(stated, ["columns", table.table, name]) ?? table.columns[name] ?? []].flat();
  const said = Object.keys(stated.columns?.[table.table] ?? {});
  const shown = new Set([
    ...(NEEDED[table.table] ?? ["student"]),
    ...Object.keys(table.columns),
    ...said,
  ]);
  const others = table.roles.filter((name) => !shown.has(name));
  const add = (name) => {
    const node = columnField(table, name, [], set);
    adder.before(node);
    adder.querySelector("select").selectedOptions[0].hidden = true;
    adder.querySelector("select").selectedIndex = 0;
    node.querySelector("select").focus();
  };
  const options = [["", "Choose…"], ...others.map((name) => [name, labelOf(name)])];
  const adder = field(
    "Read another column as",
    select(options, "", (name) => name && add(name)),
  );
  return fields(
    [...shown].map((name) => columnField(table, name, chosen(name), set)),
    others.length > 0 && adder,
  );
}

export function tableSettings(table, draft, changed) {
  const set = (path, value) => {
    setAt(draft.state.byFile, [table.filename, ...path], value);
    changed();
  };
  const stated = draft.settings();
  const onchange = ({ target }) =>
    target.reportValidity() &&
    set(["header_rows", table.table], target.value ? target.valueAsNumber : undefined);
  const headerRow = h("input", {
    type: "number",
    min: 0,
    max: 1000,
    value: table.header_row,
    onchange,
  });
  const isApplications = table.table === "applications";
  const found =
    table.layout && !stated.layout ? `Found: ${LAYOUTS[table.layout].toLowerCase()}` : "Find out";
  return [
    sample(table),
    fields(
      field(`Header row of ${TABLES[table.table].toLowerCase()}`, headerRow, "0 if there is none."),
      isApplications &&
        h(
          "div.wide",
          field(
            "Layout",
            select([[undefined, found], ...Object.entries(LAYOUTS)], stated.layout, (layout) =>
              set(["layout"], layout),
            ),
          ),
        ),
      isApplications &&
        table.layout?.includes("_by_") &&
        field(
          "The cells are",
          select(CELLS, stated.cells, (cells) => set(["cells"], cells)),
        ),
    ),
    columnFields(table, stated, set),
  ];
}
