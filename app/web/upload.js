// Steps 1 and 2: choose the files, and see and mend how they are read.

import { describe, json, linesOf } from "./api.js";
import { byId, count, element, formValues, linkButton, select, showList } from "./dom.js";
import { tableView } from "./mapping.js";

const ROLES = ["schools", "applications", "students", "scores", "priorities", "workbook", "arrays", "published"];
const HINTS = [
  [/\.npz$/, "arrays"],
  [/applic|choice|prefer|postula/, "applications"],
  [/school|escuela|oferta/, "schools"],
  [/student|pupil|alumn/, "students"],
  [/score/, "scores"],
  [/priorit/, "priorities"],
  [/\.xls[xm]?$/, "workbook"],
  [/extracapa/, "published"],
];
const DEMANDS = { ranked_lists: "ranked lists", random_utility: "utilities", scenarios: "scenarios of utilities" };

let files = [];
let columns = {};
let stored = null;
let latest = 0;
let onUnderstood;

export function startUpload(callback) {
  onUnderstood = callback;
  const drop = byId("drop");
  byId("files").onchange = (event) => {
    addFiles([...event.target.files]);
    event.target.value = "";
  };
  document.ondragover = (event) => {
    event.preventDefault();
    drop.classList.add("over");
  };
  document.ondragleave = () => drop.classList.remove("over");
  document.ondrop = (event) => {
    event.preventDefault();
    drop.classList.remove("over");
    addFiles([...event.dataTransfer.files]);
  };
  byId("example").onclick = useExample;
  byId("settings").onchange = preview;
  byId("settings").onsubmit = (event) => event.preventDefault();
}

// Returns the id of the instance, and stores it first if the files or settings have changed.
export async function instanceId() {
  stored ??= (await json("POST", "/v1/instances", form())).id;
  return stored;
}

export function forgetInstance(id) {
  if (stored === id) stored = null;
}

async function useExample() {
  const fetched = ["schools", "applications", "students"].map(async (name) => {
    const response = await fetch(`/static/examples/${name}.csv`);
    return new File([await response.blob()], `${name}.csv`);
  });
  files = [];
  columns = {};
  addFiles(await Promise.all(fetched));
}

function addFiles(added) {
  const hinted = (file) => HINTS.find(([pattern]) => pattern.test(file.name.toLowerCase()))?.[1];
  const isWhole = (role) => ROLES.indexOf(role) >= ROLES.indexOf("workbook");
  const namesByRole = () => Object.fromEntries(files.map(({ file, role }) => [role, file.name]));
  const before = namesByRole();
  // Of files whose names say nothing, the smaller is taken for the schools.
  added.sort((a, b) => !hinted(a) - !hinted(b) || a.size - b.size);
  files = files.filter((each) => !added.some((file) => hinted(file) === each.role || isWhole(hinted(file))));
  for (const file of added) {
    const same = files.find((each) => each.file.name === file.name);
    const free = (role) => role && !files.some((each) => each.role === role);
    const hint = added.length > 1 && hinted(file) === "workbook" ? undefined : hinted(file);
    if (same) same.file = file;
    else files.push({ file, role: [hint, ...ROLES].find(free) });
  }
  // A mapping lasts only as long as its file's name: a mended file keeps it, another does not.
  const now = namesByRole();
  columns = Object.fromEntries(Object.entries(columns).filter(([table]) =>
    (now[table] ?? now.workbook) === (before[table] ?? before.workbook)));
  showFiles();
}

function showFiles() {
  byId("file-list").replaceChildren(
    ...files.map((each) => {
      const name = each.file.name;
      const onchange = (event) => {
        each.role = event.target.value;
        columns = {};
        preview();
      };
      const remove = () => {
        files = files.filter((other) => other !== each);
        columns = {};
        showFiles();
        byId("files").focus();
      };
      const role = select(ROLES.map((r) => [r, r]), each.role, { onchange, ariaLabel: `What ${name} holds` });
      return element("li", {}, element("b", {}, name), "holds", role, linkButton("Remove", remove, `Remove ${name}`));
    }),
  );
  preview();
}

function form() {
  const body = new FormData();
  for (const { file, role } of files) body.append(role, file);
  const settings = formValues(byId("settings"));
  const mapped = Object.entries(columns).filter(([, stated]) => Object.keys(stated).length);
  if (mapped.length) settings.columns = Object.fromEntries(mapped);
  body.append("settings", JSON.stringify(settings));
  return body;
}

async function preview() {
  const ticket = ++latest;
  stored = null;
  onUnderstood(null);
  byId("reading").hidden = !files.length;
  if (!files.length) return;
  byId("understood").textContent = "Reading…";
  const found = await json("POST", "/v1/previews", form()).then(
    (answer) => ({ ...answer, lines: answer.errors.map(describe) }),
    (error) => ({ tables: [], instance: null, errors: [], lines: linesOf(error) }),
  );
  if (ticket === latest) show(found);
}

// Messages name settings as the API does; here they have labels.
function inPageWords(line) {
  return line.replace(/\b(?:settings\.|(?=demand\.))([\w.]*\w)/g, (spelled, name) => {
    const label = byId("settings").elements[name]?.labels?.[0].firstChild.textContent.trim();
    return name.startsWith("columns") ? "the columns below" : label ? `“${label}”` : spelled;
  });
}

function show({ tables, instance, errors, lines }) {
  const hasOrder = (table) => [table.table, ...Object.keys(table.columns)].some((name) => /^(priorit|score)/.test(name));
  const unordered = tables.length && !tables.some(hasOrder) && byId("settings").elements.cells.value !== "score";
  byId("understood").textContent = instance
    ? `${count(instance.students)} students with ${DEMANDS[instance.demand]}, ${count(instance.options)} applications, ` +
      `${count(instance.schools)} schools and ${count(instance.seats)} seats.` +
      (unordered ? " There are no priorities, so a lottery decides every admission." : "")
    : "The files cannot be used yet. Mend the columns or settings below, or the files themselves.";
  showList("reading-errors", lines.map(inPageWords));
  showList("reading-warnings", instance?.warnings.map(inPageWords) ?? []);
  if (lines.some((line) => /settings(\.| › )(?!columns)/.test(line))) byId("reading-options").open = true;
  const focused = document.activeElement.id;
  const views = tables.map((table) => {
    const open = byId(`table-${table.table}`)?.open || errors.some((fault) => fault.file === table.table);
    return tableView(table, (columns[table.table] ??= {}), open, preview);
  });
  byId("tables").replaceChildren(...views);
  if (focused.startsWith("map-")) byId(focused)?.focus();
  onUnderstood(instance);
}
