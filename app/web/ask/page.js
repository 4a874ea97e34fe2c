// The question. It is a draft until it is sent, and stays one afterwards for the next question.

import { dataSet, framed, nameOf } from "../data/set.js";
import { everyItem, get, post } from "../lib/api.js";
import { onlyForPlanners } from "../lib/caller.js";
import { button, disclosure, fill, h, heading, link } from "../lib/dom.js";
import { dropDrafts, keepDraft, readDraft } from "../lib/drafts.js";
import { controls, field, fields } from "../lib/fields.js";
import { problemBox } from "../lib/problems.js";
import { runName } from "../run/plans.js";
import { budgetPart } from "./budget.js";
import { faultInWords } from "./faults.js";
import { goalPart, tradeoffPanel } from "./goal.js";
import { moreParts } from "./more.js";
import { draftOf, freshDraft, hasGoal, requestOf } from "./request.js";

// By kind: the question, its button, and what it does.
const QUESTIONS = {
  plan: ["Where should new seats go?", "Make the plan"],
  sweep: [
    "What would different budgets buy?",
    "Make the plans",
    "A plan for each budget, and what each further step adds.",
  ],
  tradeoff: [
    "Better ranks, or more children placed?",
    "Make the plans",
    "About five plans for one budget, from best ranks to most placed.",
  ],
  study: [
    "What if families are strategic?",
    "Make the study",
    "A plan for each way of choosing schools, tested under all the others.",
  ],
  backtest: [
    "Would the forecast have come true?",
    "Run the backtest",
    "A plan made on this year’s lists, and replayed on the next year’s actual ones.",
  ],
  match: [
    "Who gets which school under other rules?",
    "Replay admissions",
    "One round of admissions on the lists as given, checked against the official result if your files have it.",
  ],
  evaluate: [
    "What do these plans do?",
    "Test the plans",
    "The same plans, under other assumptions.",
  ],
};
const RESHAPING = ["kind", "by", "unit", "goal", "budgetCount", "behavior.model", "carried"];

function nextYearField(others, form) {
  if (!others.length)
    return h(
      "p.warning",
      "A backtest needs the next year’s lists. ",
      link("#/new", "Add them as a data set"),
      ", and come back.",
    );
  const options = [
    [undefined, "Choose a data set"],
    ...others.map((each) => [each.id, nameOf(each)]),
  ];
  const choice = form.select("next_instance_id", options, { required: true });
  choice.options[0].value = "";
  return field("The next year’s data", choice);
}

export async function askView({ id, query, signal, refresh }) {
  const [data, instances] = await Promise.all([
    dataSet(id, signal),
    everyItem("v1/instances", {}, signal),
  ]);
  if (!data.instance) return framed(data, "/ask", heading("This data set was deleted"));
  if (!data.mayRun) return framed(data, "/ask", onlyForPlanners());
  const earlier =
    query.has("from") && (await get(`v1/jobs/${encodeURIComponent(query.get("from"))}`, signal));
  const name = earlier ? `${earlier.id} repeat` : `${id} ask`;
  const draft = readDraft(name) ?? (earlier ? draftOf(earlier, data) : freshDraft(data));
  const body = h("div");
  const problems = problemBox((fault) => faultInWords(fault, data));
  const parts = new Map();
  const badges = new Map();

  const form = controls(draft, (path) => {
    keepDraft(name, draft);
    if (RESHAPING.includes(path)) show();
    for (const [title, , isUsed] of moreParts(data, draft)) badges.get(title).hidden = !isUsed;
    tradeoff.update();
  });
  const tradeoff = tradeoffPanel(data, draft, form, signal);
  const startAgain = () => {
    dropDrafts(name);
    refresh();
  };

  function part([title, build, isUsed, isNeeded]) {
    const isOpen = parts.get(title)?.open || isNeeded;
    badges.set(title, h("span.badge", { hidden: !isUsed }, "In use"));
    return parts
      .set(
        title,
        disclosure([title, badges.get(title)], () => build(data, draft, form), isOpen),
      )
      .get(title);
  }

  function optional() {
    const all = moreParts(data, draft);
    const open = Boolean(
      parts.get(null)?.open || all.some(([, , isUsed, isNeeded]) => isUsed || isNeeded),
    );
    const summary = h(
      "summary",
      "Rules and assumptions ",
      h("small", "by school, site and area; growth, reserves, weights, strategic families"),
    );
    return parts
      .set(null, h("details.card", { open }, summary, h("div.more", all.map(part))))
      .get(null);
  }

  function show() {
    const [, action, about] = QUESTIONS[draft.kind];
    const kinds = Object.entries(QUESTIONS).filter(
      ([kind]) => kind !== "evaluate" || draft.carried?.plans,
    );
    fill(
      body,
      h(
        "div.question",
        field(
          "Your question",
          form.select(
            "kind",
            kinds.map(([kind, [text]]) => [kind, text]),
          ),
          about,
        ),
        draft.kind === "backtest" &&
          nextYearField(
            instances.filter((each) => each.id !== id),
            form,
          ),
      ),
      draft.kind !== "match" && budgetPart(data, draft, form),
      hasGoal(draft) && goalPart(draft, form, tradeoff),
      optional(),
      problems,
      h(
        "div.send",
        fields(field("Name of this run", form.text("name", { placeholder: "Optional" }))),
        h(
          "p.actions",
          button(earlier ? "Undo my changes" : "Clear the form", startAgain, "link"),
          h("button.primary", action),
        ),
      ),
    );
  }

  const onsubmit = problems.guard(
    async () => (location.hash = `/run/${(await post("v1/jobs", requestOf(draft, data))).id}`),
  );
  const node = h("form", { onsubmit }, body);
  // The browser can point at a wrong value only if its part is open.
  node.addEventListener(
    "invalid",
    ({ target }) => parts.forEach((each) => (each.open ||= each.contains(target))),
    true,
  );
  show();
  return framed(
    data,
    "/ask",
    h(
      "div.head",
      h(
        "div",
        heading(earlier ? "Repeat with a change" : "Make a plan"),
        earlier &&
          h(
            "p.lead",
            "This starts from ",
            link(`#/run/${earlier.id}`, runName(earlier)),
            ", which stays as it is.",
          ),
      ),
    ),
    node,
  );
}
