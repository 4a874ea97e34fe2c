// Reserved seats for one run, in place of the data set's.

import { schoolName } from "../data/set.js";
import { button, fill, h } from "../lib/dom.js";
import { checkbox, field, fields } from "../lib/fields.js";
import { counted, percent } from "../lib/format.js";
import { dataTable } from "../lib/table.js";
import { reservesInDraft } from "./request.js";

const ORDERS = [
  ["reserves_first", "Their reserves first"],
  ["open_first", "The open seats first"],
];
const MOST_SUGGESTED = 2000; // a longer list of schools makes typing slow

function standing(data) {
  if (!data.reserves.length) return "The data set reserves no seats.";
  if (data.reserves.length > 3)
    return `The data set has ${counted(data.reserves.length, "reserve")}.`;
  const one = ({ tag, school, seats, share }) =>
    `${typeof share === "number" ? `${percent(share)} of the seats` : counted(seats, "seat")} at ${school ? schoolName(data.school.get(school)) : "each school"} for “${tag}”`;
  return `The data set reserves ${data.reserves.map(one).join(", and ")}.`;
}

function policy(data, draft, form, redraw) {
  const tags = [...new Set([...data.groups, ...data.tags])];
  const change = (reserves) => {
    form.write("reserves", reserves);
    redraw();
  };
  const column = (title, name, control) => ({
    title,
    text: true,
    cell: (i) =>
      control(["reserves", String(i), name], { ariaLabel: `${title}, reserve ${i + 1}` }),
  });
  const columns = [
    column("For", "tag", (path, named) =>
      form.select(
        path,
        tags.map((tag) => [tag, tag]),
        named,
      ),
    ),
    column("Size", "size", (path, named) =>
      form.number(path, { ...named, className: "cell", min: 0, step: "any", required: true }),
    ),
    column("Counted in", "measure", (path, named) =>
      form.select(
        path,
        [
          ["share", "% of seats"],
          ["seats", "Seats"],
        ],
        named,
      ),
    ),
    column("School’s id", "school", (path, named) =>
      form.text(path, { ...named, list: "school-ids", placeholder: "Every school" }),
    ),
    column("If unused", "unused", (path, named) =>
      form.select(
        path,
        [
          ["open", "Open to all"],
          ["empty", "Stay empty"],
        ],
        named,
      ),
    ),
    {
      title: h("span.unseen", "Remove"),
      cell: (i) =>
        button("Remove", () => change(draft.reserves.toSpliced(i, 1)), "link", {
          ariaLabel: `Remove reserve ${i + 1}`,
        }),
    },
  ];
  const words = (i) => `${draft.reserves[i].tag} ${draft.reserves[i].school ?? ""}`;
  const add = () => change([...draft.reserves, { tag: tags[0], measure: "share", unused: "open" }]);
  return [
    dataTable({
      label: "Reserves",
      columns,
      rows: [...draft.reserves.keys()],
      words,
      empty: "No seats are reserved.",
    }),
    h(
      "datalist",
      { id: "school-ids" },
      data.schools
        .slice(0, MOST_SUGGESTED)
        .map((school) => h("option", { value: school.id }, school.name)),
    ),
    h("p.actions", button("Add a reserve", add)),
    fields(field("Children try", form.select("fill_order", ORDERS))),
  ];
}

export function reservesPart(data, draft, form) {
  const body = h("div");
  const redraw = () => {
    if (draft.ownReserves) {
      draft.reserves ??= reservesInDraft(data.reserves);
      draft.fill_order ??= data.fill_order;
    }
    fill(body, draft.ownReserves && policy(data, draft, form, redraw));
  };
  const toggle = (checked) => {
    draft.ownReserves = checked;
    redraw();
    form.write("ownReserves", checked);
  };
  redraw();
  return [
    h("p", standing(data)),
    checkbox("Try another policy in this run", Boolean(draft.ownReserves), toggle),
    body,
  ];
}
