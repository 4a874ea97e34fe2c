// A table that searches, sorts and pages, so that only a page of rows is ever in the document.
//
// A column has a `title` and a `value(row)`, by which it sorts. It may have a `cell(row)` that
// shows it otherwise, `text` if it is no number, `bars` if it has them, and `minor` if a phone can
// do without it.

import { button, fill, h } from "./dom.js";
import { folded, whole } from "./format.js";

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
const look = (column) =>
  ["text", "bars", "minor"].map((name) => (column[name] ? `.${name}` : "")).join("");
const isBlank = (value) => value === undefined || value === null;

function cell(column, row, isHeader) {
  const shown = column.cell ? column.cell(row) : column.value(row);
  const content = typeof shown === "number" ? whole(shown) : shown;
  if (isHeader) return h(`th${look(column)}`, { scope: "row" }, content);
  return h(
    `td${look(column)}`,
    { "data-title": column.title.textContent ?? column.title },
    h("div", content),
  );
}

const rowOf = (columns, row) =>
  h(
    "tr",
    columns.map((column, i) => cell(column, row, i === 0)),
  );

// On a phone, a table that is too wide stacks each row's cells. Scrolling would cut numbers in two.
function framed(label, head, body) {
  const table = h("table", { ariaLabel: label }, head, body);
  const frame = h("div.scroll", { tabIndex: 0, role: "group", ariaLabel: label }, table);
  const fit = () => {
    frame.classList.remove("wider");
    frame.classList.toggle("wider", frame.scrollWidth > frame.clientWidth);
  };
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(table);
  return frame;
}

// For a few rows, in a fixed order.
export function plainTable(label, someColumns, rows) {
  const columns = someColumns.filter(Boolean);
  const head = h(
    "thead",
    h(
      "tr",
      columns.map((column) => h(`th${look(column)}`, { scope: "col" }, column.title)),
    ),
  );
  return framed(
    label,
    head,
    h(
      "tbody",
      rows.map((row) => rowOf(columns, row)),
    ),
  );
}

function sorted(rows, column, falling) {
  const keyed = rows.map((row) => [column.value(row), row]);
  const compare =
    typeof keyed.find(([key]) => !isBlank(key))?.[0] === "string"
      ? collator.compare
      : (a, b) => a - b;
  keyed.sort(([a], [b]) =>
    isBlank(a) || isBlank(b) ? isBlank(a) - isBlank(b) : (falling ? -1 : 1) * compare(a, b),
  );
  return keyed.map(([, row]) => row);
}

// `words(row)` is the text that a search looks through. `tools` stand beside the search box.
export function dataTable({
  label,
  columns: someColumns,
  rows,
  words,
  tools,
  size = 15,
  empty = "None.",
}) {
  const columns = someColumns.filter(Boolean);
  const head = h("thead");
  const body = h("tbody");
  const foot = h("div.pager");
  const count = h("span", { role: "status" });
  const texts = new Map();
  let order = null;
  let page = 0;
  let keep = () => true;
  let inOrder = rows;
  let shown = rows;

  const textOf = (row) => texts.get(row) ?? texts.set(row, folded(words(row))).get(row);
  const search = h("input.search", {
    type: "search",
    placeholder: "Search",
    ariaLabel: `Search: ${label}`,
  });
  search.oninput = () => narrow();
  search.onkeydown = (event) => {
    if (event.key === "Enter") event.preventDefault(); // it would send the form around the table
  };

  function narrow() {
    const wanted = folded(search.value).split(" ").filter(Boolean);
    shown = inOrder.filter(
      (row) => keep(row) && wanted.every((word) => textOf(row).includes(word)),
    );
    turnTo(0);
  }

  function turnTo(number) {
    page = number;
    const first = page * size;
    const last = Math.min(shown.length, (page + 1) * size);
    const nothing = h(
      "tr",
      h("td.text.note", { colSpan: columns.length }, rows.length ? "Nothing matches." : empty),
    );
    fill(body, shown.length ? shown.slice(first, last).map((row) => rowOf(columns, row)) : nothing);
    count.textContent = shown.length
      ? `${whole(first + 1)}–${whole(last)} of ${whole(shown.length)}`
      : "0 rows";
    fill(
      foot,
      count,
      shown.length > size && [
        button("Previous", () => turnTo(page - 1), "", { disabled: !page }),
        button("Next", () => turnTo(page + 1), "", { disabled: last === shown.length }),
      ],
    );
  }

  function sortBy(column) {
    order = { column, falling: order?.column === column ? !order.falling : !column.text };
    inOrder = sorted(rows, column, order.falling);
    showHead();
    narrow();
  }

  function showHead() {
    const header = (column) => {
      const ariaSort =
        order?.column === column ? (order.falling ? "descending" : "ascending") : null;
      const title = column.value
        ? button(column.title, () => sortBy(column), "sort")
        : column.title;
      return h(`th${look(column)}`, { scope: "col", ariaSort }, title);
    };
    fill(head, h("tr", columns.map(header)));
  }

  showHead();
  narrow();
  const isLong = rows.length > size;
  const node = h(
    "div.table",
    (isLong || tools) && h("div.tools", isLong && search, tools),
    framed(label, head, body),
    isLong && foot,
  );
  node.redraw = () => turnTo(page);
  node.only = (test) => {
    keep = test;
    narrow();
  };
  return node;
}
