// Shows how one table was read, and lets the planner say which header makes each of our columns.

import { count, element, linkButton, select } from "./dom.js";

const PLACE = ["area", "x", "y", "latitude", "longitude"];
const COLUMNS = {
  schools: ["school", "capacity", "name", ...PLACE, "max_extra", "min_extra", "seats_per_unit", "unit_cost"],
  students: ["student", "group", ...PLACE],
  applications: ["student", "school", "rank", "priority", "score", "utility", "group"],
};
const LAYOUTS = {
  row_per_choice: "one row per choice",
  row_per_student: "one row per student",
  students_by_schools: "students × schools",
};
const JOINS = /^(student|school|priority|choice)/;

// `stated` holds the planner's own choices for this table; `changed` is called after each.
export function tableView(table, stated, open, changed) {
  const names = new Set([...(COLUMNS[table.table] ?? ["student"]), ...Object.keys(table.columns)]);
  if (table.table === "applications" && !table.columns.school) {
    const next = [...names].filter((name) => name.startsWith("choice")).length + 1;
    names.add(`choice ${next}`);
    for (let k = 1; k < next; k++) names.add(`priority ${k}`);
  }
  const fields = [...names].map((name) => columnField(table, name, stated, changed));
  const used = Object.entries(table.columns).slice(0, 8).map(([name, headers]) =>
    headers.join() === name ? name : `${name} = ${headers.join(" + ")}`);
  const facts = [`${count(table.rows)} rows`, LAYOUTS[table.layout]].filter(Boolean).join(", ");
  return element(
    "details",
    { id: `table-${table.table}`, open },
    element("summary", {}, element("b", {}, table.table), ` (${facts}): ${used.join(", ")}`),
    element("div", { className: "scroll" }, sample(table)),
    element("div", { className: "fields mapping" }, ...fields),
  );
}

function sample(table) {
  const row = (tag, cells) =>
    element("tr", {}, ...cells.slice(0, 40).map((cell) => element(tag, {}, cell)));
  const rows = table.first_rows.slice(0, 3).map((cells) => row("td", cells));
  return element("table", {}, row("th", table.headers), ...rows);
}

function columnField(table, name, stated, changed) {
  const headers = table.headers.filter(Boolean).slice(0, 500);
  const options = [["", "(not used)"], ...headers.map((header) => [header, header])];
  if (name.startsWith("priority")) {
    options.push(...headers.map((header) => [`-${header}`, `${header}, higher first`]));
  }
  const field = element("fieldset", {}, element("legend", {}, name));
  const selects = [];
  const onchange = () => {
    const chosen = selects.map((each) => each.value).filter(Boolean);
    stated[name] = chosen.length ? chosen : null;
    changed();
  };
  const join = linkButton("Add a column", () => add("").focus(), `Add a column to ${name}`);
  const add = (header) => {
    const part = selects.length ? `, part ${selects.length + 1}` : "";
    const id = `map-${table.table}-${name.replace(" ", "-")}-${selects.length}`;
    selects.push(select(options, header, { id, onchange, ariaLabel: `${table.table}: ${name}${part}` }));
    field.insertBefore(selects.at(-1), join.parentNode ? join : null);
    return selects.at(-1);
  };
  (table.columns[name] ?? stated[name] ?? [""]).forEach(add);
  if (JOINS.test(name)) field.append(join);
  return field;
}
