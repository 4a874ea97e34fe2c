// Settings of a whole upload, which the service usually finds out by itself.

import { h } from "../lib/dom.js";
import { controls, field, fields, select, setAt, valueAt } from "../lib/fields.js";
import { TABLES } from "./tables.js";

const FIND_OUT = [undefined, "Find out"];
const AMOUNT = { min: 0, step: "any" };

export const LABELS = new Map(
  Object.entries({
    decimal: "Decimal mark",
    delimiter: "Between cells",
    encoding: "Encoding",
    unknown_schools: "Unknown schools",
    lottery: "Lottery for ties",
    fill_order: "With reserves, children try",
    "demand.kind": "Preferences come from",
    "demand.scale": "Noise in utilities",
    "demand.accepted_distance": "Accepted distance",
    "demand.reach": "Schools within",
  }),
);

export function generalSettings(draft, changed) {
  const form = controls(draft.state.general, draft.keep);
  const choice = (name, ...options) => field(LABELS.get(name), form.select(name, options));
  const number = (name, hint) => field(LABELS.get(name), form.number(name, AMOUNT), hint);
  return h(
    "div",
    { onchange: changed },
    fields(
      choice("decimal", FIND_OUT, [".", "Point"], [",", "Comma"]),
      choice(
        "delimiter",
        FIND_OUT,
        [",", "Comma"],
        [";", "Semicolon"],
        ["\t", "Tab"],
        ["|", "Bar"],
      ),
      field(
        LABELS.get("encoding"),
        form.text("encoding", { placeholder: "Find out" }),
        "Such as cp1250.",
      ),
      choice("unknown_schools", [undefined, "Ask"], ["drop", "Drop them"]),
      choice(
        "lottery",
        FIND_OUT,
        ["single", "One for all schools"],
        ["multiple", "One for each school"],
      ),
      choice(
        "fill_order",
        [undefined, "Their reserves first"],
        ["open_first", "The open seats first"],
      ),
      choice(
        "demand.kind",
        [undefined, "The files"],
        ["ranked_lists", "Ranks"],
        ["random_utility", "Utilities"],
        ["distance", "Distance (an assumption)"],
      ),
      number("demand.scale", "In units of utility."),
      number("demand.accepted_distance", "For preferences from distance."),
      number("demand.reach", "Likewise. Others are no option."),
    ),
  );
}

export function whichFile(draft, changed) {
  const { byFile, general } = draft.state;
  const stated = draft.settings();
  const source = (table) => {
    const choose = (name) => {
      for (const each of Object.keys(byFile)) setAt(byFile, [each, "files", table], undefined);
      setAt(general, ["files", table], name === null ? null : undefined);
      if (name) setAt(byFile, [name, "files", table], name);
      changed();
    };
    const filename = stated.files?.[table];
    const onchange = ({ target }) => {
      setAt(byFile, [filename, "sheets", table], target.value || undefined);
      changed();
    };
    const options = [
      FIND_OUT,
      ...draft.files().map((file) => [file.name, file.name]),
      [null, "There is none"],
    ];
    const sheet = h("input", {
      value: valueAt(stated, ["sheets", table]) ?? "",
      placeholder: "Its sheet",
      ariaLabel: `Sheet of ${TABLES[table]}`,
      onchange,
    });
    const node = field(`File of ${TABLES[table].toLowerCase()}`, select(options, filename, choose));
    if (/\.(xls|ods)/i.test(filename)) node.append(sheet);
    return node;
  };
  return fields(Object.keys(TABLES).map(source));
}
