// From files to a stored data set: the service reads them, asks where in doubt, and says what it
// understood.

import { post } from "../lib/api.js";
import { caller, onlyForPlanners } from "../lib/caller.js";
import { button, disclosure, fill, h, heading, link, save } from "../lib/dom.js";
import { dropZone } from "../lib/drop.js";
import { controls, field, fields } from "../lib/fields.js";
import { counted } from "../lib/format.js";
import { describe, problemBox } from "../lib/problems.js";
import { uploadDraft } from "./draft.js";
import { answered, openQuestion, understood } from "./questions.js";
import { LABELS, generalSettings, whichFile } from "./settings.js";
import { TABLES, tableSettings } from "./tables.js";

const NOTHING = { tables: [], instance: null, errors: [], questions: [] };

// Messages name settings as the API does; here they have labels.
function inPageWords(fault) {
  const label = (spelled, name) =>
    LABELS.has(name) ? `“${LABELS.get(name)}”` : "the settings below";
  const detail = fault.detail.replace(/\b(?:settings\.|(?=demand\.))([\w.]*\w)/g, label);
  return describe(
    { ...fault, detail },
    LABELS.get(fault.pointer?.replace("/settings/", "").replaceAll("/", ".")),
  );
}

function fileList(draft, tables, remove) {
  const line = (file) => {
    const held = tables
      .filter((table) => table.filename === file.name)
      .map((table) => `${TABLES[table.table]}, ${counted(table.rows, "row")}`);
    return h(
      "li",
      h("span", h("b", file.name), h("small", held.join(" · "))),
      button("Remove", () => remove(file), "link", { ariaLabel: `Remove ${file.name}` }),
    );
  };
  return draft.files().length > 0 && h("ul.rows", draft.files().map(line));
}

const repeatKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export async function uploadView({ signal, refresh }) {
  if (!caller.mayRun) return onlyForPlanners();
  const draft = await uploadDraft();
  const files = h("div");
  const reading = h("div");
  const problems = problemBox(inPageWords);
  const status = h("p.note", { role: "status" });
  const parts = new Map();
  let superseded = new AbortController();
  let areKept = true;
  let key = repeatKey();
  let tables = [];

  const name = controls(draft.state.general, () => draft.keep((key = repeatKey()))).text("name", {
    required: true,
    placeholder: "Such as North district, 2026",
  });
  const change = (work) =>
    problems.guard(async () => {
      areKept = await work();
      preview();
    })();
  const showFiles = (read) =>
    fill(
      files,
      fileList(draft, read, (file) => change(() => draft.remove(file))),
    );
  const part = (id, title, build, isNeeded) =>
    parts.set(id, disclosure(title, build, parts.get(id)?.open || isNeeded)).get(id);
  const discard = async () => refresh(await draft.discard());
  const saveSettings = () =>
    save(
      new Blob([JSON.stringify({ ...draft.settings(), name: undefined }, null, 2)]),
      "settings.json",
    );
  const store = problems.guard(async () => {
    const instance = await post("v1/instances", draft.body(), {
      headers: { "Idempotency-Key": key },
    });
    await draft.discard();
    location.hash = `/data/${instance.id}`;
  });

  function show(found) {
    const faults = found.errors.filter(
      (fault) => !found.questions.some((question) => question.code === fault.code),
    );
    const isWrong = (table) =>
      !found.questions.length && faults.some((fault) => fault.file === table.table);
    // A wrong setting can hide its table from the preview. Its controls must stay, to mend it.
    const isHidden = (table) =>
      faults.length > 0 &&
      !found.tables.some((each) => each.table === table.table) &&
      draft.files().some((file) => file.name === table.filename);
    tables = [...found.tables, ...tables.filter(isHidden)];
    if (!name.value) name.value = draft.state.general.name ?? "";
    const hadAnswered = document.activeElement.closest(".asking, .rows");
    showFiles(found.tables);
    fill(
      reading,
      openQuestion(found, draft, preview),
      faults.length > 0 && problemBox(inPageWords).show({ faults }),
      understood(found),
      answered(draft, preview),
      h(
        "section.card",
        h("h2", "Set by hand ", h("small", "if something was misread")),
        h(
          "div.more",
          tables.map((table) =>
            part(
              table.table,
              `${TABLES[table.table]}: header and columns`,
              () => tableSettings(table, draft, preview),
              isWrong(table),
            ),
          ),
          part("which", "Which file is which", () => whichFile(draft, preview)),
          part("general", "Other settings", () => generalSettings(draft, preview)),
        ),
      ),
      h(
        "p.actions",
        draft.isSetByHand() &&
          button("Undo what was set by hand", () => preview(draft.unsetByHand()), "link"),
        (draft.isSetByHand() || draft.answers().length > 0) &&
          button("Save these settings for next year", saveSettings, "link"),
      ),
      h(
        "form.send",
        { onsubmit: store },
        fields(field("Name of this data set", name)),
        h(
          "p.actions",
          button("Start again", discard, "link"),
          h(
            "button.primary",
            { disabled: !found.instance || found.questions.length > 0 },
            "Store the data set",
          ),
        ),
      ),
    );
    if (hadAnswered) reading.querySelector("section[tabindex]")?.focus();
  }

  async function preview() {
    superseded.abort();
    superseded = new AbortController();
    const own = AbortSignal.any([signal, superseded.signal]);
    key = repeatKey();
    draft.keep();
    const hasFiles = draft.files().length > 0;
    reading.ariaBusy = String(hasFiles);
    status.textContent = hasFiles ? "Reading the files…" : "";
    if (!hasFiles) {
      fill(files);
      return fill(reading, answered(draft, preview));
    }
    if (files.querySelectorAll("li").length !== draft.files().length) showFiles([]);
    const found = await post("v1/previews", draft.body(), { signal: own }).catch((error) => ({
      ...NOTHING,
      errors: error.faults ?? [],
    }));
    if (own.aborted) return;
    reading.ariaBusy = "false";
    status.textContent = areKept
      ? ""
      : "This browser has no room to keep the files through a reload.";
    show(found);
  }

  preview();
  return h(
    "div.narrow",
    h("p.crumbs", link("#/", "Data sets"), h("b", "New")),
    heading("Add your data"),
    h(
      "p.lead",
      "Seatplan needs your schools with their seats, and one year’s applications. It works out which file is which, and asks where it is in doubt.",
    ),
    dropZone("Drop CSV or Excel files here", "Choose files", (added) =>
      change(() => draft.add(added)),
    ),
    h(
      "p.note",
      "To start from an empty table, take the ",
      link("static/examples/template.xlsx", "template workbook"),
      ".",
    ),
    files,
    status,
    reading,
    problems,
  );
}
