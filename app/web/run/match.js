// One round of admissions: who has no place, where seats stay empty, and which schools are crowded.

import { schoolColumn, schoolWords, distinct } from "../data/set.js";
import { disclosure, figure, h, list, measured, section } from "../lib/dom.js";
import { select, valueAt } from "../lib/fields.js";
import { amount, children, largest, percent, sum, whole } from "../lib/format.js";
import { dataTable } from "../lib/table.js";
import { childLookup, officialCheck } from "./records.js";

const withBar = (title, value, most, colour) => ({
  title,
  value,
  bars: true,
  cell: (row) => measured(whole(value(row)), value(row), most, colour),
});

function areas(rows) {
  const name = (row) => row.area ?? "No area";
  const most = largest(rows.flatMap((row) => [row.unassigned, row.empty_seats]));
  const columns = [
    { title: "Area", text: true, value: name },
    { title: "Children", minor: true, value: (row) => row.students },
    { title: "Seats", minor: true, value: (row) => row.seats },
    withBar("No place", (row) => row.unassigned, most, "unmet"),
    withBar("Empty seats", (row) => row.empty_seats, most, "plain"),
  ];
  const worstFirst = rows.toSorted((a, b) => b.unassigned - a.unassigned);
  return section(
    "By area",
    "",
    dataTable({ label: "Areas", columns, rows: worstFirst, words: name, size: 10 }),
  );
}

function schools(data, result) {
  const rows = result.plan.map(({ school, new_capacity: seats }) => {
    const [first, unmet, filled, cutoff] = ["first_choices", "unmet", "filled", "cutoffs"].map(
      (name) => valueAt(result, [name, school]),
    );
    return {
      school: data.school.get(school),
      seats,
      first,
      unmet,
      cutoff,
      empty: Math.max(0, seats - filled),
    };
  });
  rows.sort((a, b) => b.unmet - a.unmet || b.first - b.seats - (a.first - a.seats));
  const has = (name) => rows.some((row) => typeof row[name] === "number");
  const columns = [
    schoolColumn(),
    { title: "Seats", value: (row) => row.seats },
    has("first") && { title: "Put it first", value: (row) => row.first },
    has("unmet") &&
      withBar(
        "Of them, no place",
        (row) => row.unmet,
        largest(rows.map((row) => row.unmet)),
        "unmet",
      ),
    { title: "Empty seats", minor: true, value: (row) => row.empty },
    has("cutoff") && {
      title: "Last priority admitted",
      minor: true,
      value: (row) => row.cutoff,
      cell: (row) => (row.cutoff === null ? "" : amount(row.cutoff)),
    },
  ];
  const names = distinct(data.schools, "area");
  const inArea = (area) => table.only((row) => !area || row.school.area === area);
  const tools =
    names.length > 1 &&
    select([["", "All areas"], ...names.map((name) => [name, name])], "", inArea, {
      ariaLabel: "Area",
    });
  const table = dataTable({
    label: "Schools",
    columns,
    rows,
    words: (row) => schoolWords(row.school),
    tools,
    size: 10,
  });
  return section(
    "The most crowded schools",
    "First come those whose applicants most often end with no place at all.",
    table,
  );
}

function tags(rows) {
  const columns = [
    { title: "Group", text: true, value: (row) => row.tag },
    { title: "Children", value: (row) => row.students },
    { title: "No place", value: (row) => row.unassigned },
    { title: "First choice", value: (row) => row.first_choices },
  ];
  return h("div.slim", dataTable({ label: "Groups", columns, rows, words: (row) => row.tag }));
}

function reserves(data, uses) {
  const columns = [
    schoolColumn((row) => data.school.get(row.school)),
    { title: "Reserved for", text: true, value: (row) => row.tag },
    { title: "Seats", value: (row) => row.seats },
    { title: "Taken by them", value: (row) => row.tagged },
    { title: "By others", minor: true, value: (row) => row.others },
  ];
  const words = (row) => `${schoolWords(data.school.get(row.school))} ${row.tag}`;
  return dataTable({ label: "Reserves", columns, rows: uses, words, size: 10 });
}

export function matchFigures(data, job, result, notes) {
  const everyone = sum(result.by_rank) + result.unassigned;
  const seats = sum(result.plan.map((row) => row.new_capacity));
  const first = result.by_rank[0] ?? 0;
  const empty = result.empty_seats ?? seats - sum(Object.values(result.filled));
  const share = (part, all, what) => all > 0 && `${percent(part / all)} of ${what}`;
  return [
    h(
      "dl.figures",
      figure(
        whole(result.unassigned),
        "Children with no place",
        share(result.unassigned, everyone, "all children"),
        "unmet",
      ),
      figure(whole(empty), "Empty seats", share(empty, seats, "all seats")),
      figure(whole(first), "Get their first choice", share(first, everyone, "all children")),
    ),
    data.secured > 0 &&
      h(
        "p.note",
        `Seats include those of the ${children(data.secured)} with a secured place. `,
        result.above_capacity > 0 && `${whole(result.above_capacity)} of them stay above capacity.`,
      ),
    data.instance &&
      data.instance.demand !== "ranked_lists" &&
      h(
        "p.note",
        "This data set has utilities in place of lists, so these figures are for one average year.",
      ),
    notes,
    result.official && officialCheck(job, result.official),
    result.areas?.length > 0 && areas(result.areas),
    schools(data, result),
    h(
      "div.more",
      result.tags?.length > 0 && disclosure("By group", () => tags(result.tags)),
      result.reserves?.length > 0 &&
        disclosure("Reserved seats", () => reserves(data, result.reserves)),
      data.instance &&
        job.links.assignments_csv &&
        disclosure("Explain a child’s placement", () => childLookup(data, job)),
      data.understood.length > 0 &&
        disclosure("How the files were read", () => list(data.understood)),
    ),
  ];
}
