// The preview's open question, the answers given so far, and what was understood.

import { button, disclosure, h, list } from "../lib/dom.js";
import { children, counted } from "../lib/format.js";
import { cautions } from "../lib/problems.js";
import { plainTable } from "../lib/table.js";

// Later questions may depend on the first, so it is asked alone.
export function openQuestion({ questions: [question, ...later], tables }, draft, changed) {
  if (!question) return null;
  const source = tables.find((table) => table.table === question.table);
  const about = source ? [source.filename] : draft.files().map((file) => file.name);
  let isAnswered = false;
  const choose = ({ label, settings }) => {
    if (isAnswered) return;
    isAnswered = true;
    const named = Object.values(settings.files ?? {}).filter(Boolean);
    draft.state.answers.push({
      question: question.text,
      label,
      settings,
      files: [...about, ...named],
    });
    changed();
  };
  return h(
    "section.card.asking",
    { tabIndex: -1, ariaLabel: "A question about your files" },
    h("p.over", later.length ? `A question, with ${later.length} more to come` : "A question"),
    h("h2", question.text),
    h(
      "p.actions",
      question.answers.map((answer, i) =>
        button(answer.label, () => choose(answer), i ? "" : "primary"),
      ),
    ),
  );
}

export function answered(draft, changed) {
  const undo = (answer) => {
    draft.state.answers = draft.state.answers.filter((each) => each !== answer);
    changed();
  };
  const line = (answer) =>
    h(
      "li",
      h("span", h("small", answer.question), h("b", answer.label)),
      button("Change", () => undo(answer), "link", {
        ariaLabel: `Change the answer “${answer.label}”`,
      }),
    );
  return (
    draft.answers().length > 0 &&
    h("section.card", h("h2", "Your answers"), h("ul.rows", draft.answers().map(line)))
  );
}

export function understood({ instance, understood: sentences, sample_lists: lists, questions }) {
  if (!instance) return null;
  const columns = [
    { title: "Child", text: true, value: (row) => row.student },
    { title: "Schools, best first", text: true, value: (row) => row.schools.join(" › ") || "None" },
  ];
  const asked = new Set(questions.map((question) => question.code));
  return h(
    "section.card",
    { tabIndex: -1, ariaLabel: "What was understood" },
    h("p.over", "What was understood"),
    h(
      "h2",
      `${children(instance.students)}, ${counted(instance.schools, "school")} and ${counted(instance.seats, "seat")}`,
    ),
    list(sentences),
    cautions(
      instance.warnings.filter((_, i) => !asked.has(instance.warning_codes[i])),
      true,
    ),
    lists.length > 0 &&
      h(
        "div.more",
        disclosure("A few lists, as read", () => plainTable("Lists as read", columns, lists), true),
      ),
  );
}
