// Errors and warnings, where the user looks for them.

import { disclosure, fill, h, list } from "./dom.js";

export function describe(fault, label) {
  const place = [
    label ?? fault.filename ?? fault.file ?? fault.pointer?.slice(1).replaceAll("/", " › "),
    fault.sheet && `sheet ${fault.sheet}`,
    fault.row && `row ${fault.row}`,
    fault.column && `column ${fault.column}`,
  ].filter(Boolean);
  return place.length ? `${place.join(", ")}: ${fault.detail}` : fault.detail;
}

// A place for errors. `guard` wraps an event handler: its errors show here, and it never runs twice
// at once.
export function problemBox(inWords = describe) {
  const node = h("div.problems", { role: "alert" });
  node.show = (error) => {
    if (error.name === "AbortError") return node;
    if (!error.faults) reportError(error);
    return fill(
      node,
      list((error.faults ?? [{ detail: error.message }]).map((fault) => inWords(fault))),
    );
  };
  node.guard = (work) => {
    let busy = false;
    return async (event) => {
      event?.preventDefault();
      if (busy) return;
      const control = event?.submitter ?? event?.currentTarget;
      busy = true;
      control?.classList.add("busy");
      fill(node);
      try {
        await work(event);
      } catch (error) {
        node.show(error).scrollIntoView({ block: "nearest" });
      }
      busy = false;
      control?.classList.remove("busy");
    };
  };
  return node;
}

// A few warnings stand open. Many would push the answer off the screen.
export function cautions(lines, open) {
  const warnings = [...new Set(lines)];
  const title = warnings.length > 1 ? `Keep in mind (${warnings.length})` : "Keep in mind";
  return (
    warnings.length > 0 &&
    h(
      "div.cautions",
      disclosure(title, () => list(warnings), open ?? warnings.length < 5),
    )
  );
}
