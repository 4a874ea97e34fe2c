// An upload in the making: its files, the answers to its questions, and what was set by hand.
//
// Whatever was said about a table belongs to the file that held it. It applies only while that file
// is there, so removing one file leaves the others' settings alone, and a mended file keeps its
// own.

import { Problem } from "../lib/api.js";
import { dropDrafts, keepDraft, keepFiles, readDraft, readFiles } from "../lib/drafts.js";
import { setAt, valueAt } from "../lib/fields.js";

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

// As the API asks of an answer: objects merge key by key, and all else replaces.
function merge(target, source) {
  for (const [key, value] of Object.entries(source)) {
    const old = valueAt(target, [key]);
    setAt(target, [key], isObject(value) ? merge(isObject(old) ? old : {}, value) : value);
  }
  return target;
}

// Formats that are no table go under fields of their own.
function fieldOf({ name }) {
  if (/\.npz$/i.test(name)) return "arrays";
  return /extracapa/i.test(name) ? "published" : "files";
}

const isJson = (file) => /\.json$/i.test(file.name);

// Settings that the command line or this page has saved, such as last year's.
async function savedSettings(file) {
  const saved = await file
    .text()
    .then(JSON.parse)
    .catch(() => null);
  if (isObject(saved) && !("schools" in saved)) return saved;
  throw new Problem(422, [
    {
      filename: file.name,
      detail: "A JSON file is taken only as saved settings. Give the data as CSV or Excel files.",
    },
  ]);
}

export async function uploadDraft() {
  let files = await readFiles();
  // `answers` are {question, label, settings, files}. `byFile` holds settings by a file's name.
  const state = readDraft("upload") ?? { general: {}, byFile: {}, answers: [] };
  const isHere = (name) => files.some((file) => file.name === name);
  const answers = () => state.answers.filter((answer) => answer.files.every(isHere));

  function settings() {
    const byHand = files.map((file) => valueAt(state.byFile, [file.name]) ?? {});
    return [...answers().map((answer) => answer.settings), ...byHand, state.general].reduce(
      merge,
      {},
    );
  }

  // Resolves to whether the files would survive a reload.
  function setFiles(now) {
    files = now;
    return keepFiles(files);
  }

  return {
    state,
    answers,
    settings,
    files: () => files,
    keep: () => keepDraft("upload", state),
    async add(added) {
      for (const file of added.filter(isJson)) {
        const { name, ...saved } = await savedSettings(file);
        state.general.name ||= name;
        state.answers.push({
          question: "Saved settings",
          label: file.name,
          settings: saved,
          files: [],
        });
      }
      // A copy, since the browser cannot read a file again once it has changed on the disk.
      const copy = async (file) => new File([await file.arrayBuffer()], file.name);
      const copies = await Promise.all(added.filter((file) => !isJson(file)).map(copy));
      const unique = new Map([...files, ...copies].map((file) => [file.name, file]));
      return setFiles([...unique.values()]);
    },
    remove: (file) => setFiles(files.filter((each) => each !== file)),
    isSetByHand: () =>
      Object.keys(state.byFile).length > 0 ||
      Object.keys(state.general).some((key) => key !== "name"),
    unsetByHand() {
      state.byFile = {};
      for (const key of Object.keys(state.general)) if (key !== "name") delete state.general[key];
    },
    async discard() {
      dropDrafts("upload");
      await setFiles([]);
    },
    body() {
      const body = new FormData();
      for (const file of files) body.append(fieldOf(file), file);
      body.append("settings", JSON.stringify(settings()));
      return body;
    },
  };
}
