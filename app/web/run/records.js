// Children's own records, for a key that may read them.

import { schoolName } from "../data/set.js";
import { call, ifMissing } from "../lib/api.js";
import { records } from "../lib/csv.js";
import { button, fill, h, section } from "../lib/dom.js";
import { field } from "../lib/fields.js";
import { children, percent, whole } from "../lib/format.js";
import { problemBox } from "../lib/problems.js";
import { plainTable } from "../lib/table.js";
import { download } from "./report.js";

function downloads(job, problems, names) {
  const offered = Object.entries(names).filter(([table]) => job.links[`${table}_csv`]);
  return h(
    "p.actions",
    offered.map(([table, text]) =>
      button(
        text,
        problems.guard(() => download(job, `tables/${table}.csv`)),
      ),
    ),
  );
}

export function officialCheck(job, { same, compared, share }) {
  const problems = problemBox();
  // Rounded down, so that a near miss never reads as 100%.
  const agreed = percent(Math.floor(share * 1000 + 1e-9) / 1000);
  return section(
    "Against the official result",
    "",
    h(
      "p",
      `Seatplan places ${whole(same)} of ${children(compared)} as the authority did: `,
      h("b", agreed),
      ".",
    ),
    same < compared && downloads(job, problems, { differences: "Download those who differ" }),
    problems,
  );
}

function explanation(data, [placement], missed) {
  if (!placement) return h("p", "No child has that id.");
  const name = (row) => schoolName(data.school.get(row.school) ?? { id: row.school });
  const position = (standing, priority, lottery) =>
    [standing, priority && `priority ${Number(priority)}`, lottery && `lottery ${Number(lottery)}`]
      .filter(Boolean)
      .join(", ");
  const columns = [
    { title: "Ranked higher", text: true, value: (row) => `${row.rank}. ${name(row)}` },
    { title: "Seats", text: true, value: (row) => row.seats },
    {
      title: "This child",
      text: true,
      value: (row) => position(row.standing, row.priority, row.lottery_number),
    },
    {
      title: "Last admitted",
      text: true,
      value: (row) => position(row.cutoff_standing, row.cutoff, row.cutoff_lottery_number),
    },
    { title: "Missed by", text: true, value: (row) => row.reason.replaceAll("_", " ") },
  ];
  const outcome = placement.school
    ? `is placed at ${name(placement)}, choice ${placement.rank}`
    : "has no place";
  return [
    h("p", h("b", `${placement.student} ${outcome}.`)),
    missed.length > 0 && plainTable("Schools missed", columns, missed),
  ];
}

export function childLookup(data, job) {
  const problems = problemBox();
  const answer = h("div", { role: "status" });
  const input = h("input", { required: true, autocomplete: "off" });
  const rows = (table) =>
    call(
      "GET",
      `v1/jobs/${job.id}/tables/${table}.csv?${new URLSearchParams({ student: input.value.trim() })}`,
    ).then(async (response) => records(await response.text()), ifMissing([]));
  const onsubmit = problems.guard(async () => {
    fill(
      answer,
      explanation(
        data,
        await rows("assignments"),
        job.links.explanations_csv ? await rows("explanations") : [],
      ),
    );
  });
  return [
    h("form.inline", { onsubmit }, field("The child’s id", input), h("button", "Explain")),
    answer,
    downloads(job, problems, {
      assignments: "Download every placement",
      explanations: "Download every explanation",
    }),
    problems,
  ];
}
