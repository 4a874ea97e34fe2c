// Form controls, each bound to a path in a draft. An empty control leaves no trace in it.

import { h, uniqueId } from "./dom.js";

// A path's steps may be users' ids, such as "constructor" or "__proto__".
export const valueAt = (object, path) =>
  path.reduce(
    (inner, step) => (inner && Object.hasOwn(inner, step) ? inner[step] : undefined),
    object,
  );

export function setAt(object, [step, ...rest], value) {
  if (rest.length) {
    const inner = valueAt(object, [step]) ?? {};
    setAt(inner, rest, value);
    value = Object.keys(inner).length ? inner : undefined;
  }
  if (value === undefined) delete object[step];
  else
    Object.defineProperty(object, step, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}

export function field(label, control, hint) {
  control.id ||= uniqueId();
  const note = hint && h("span.hint", { id: uniqueId() }, hint);
  if (note) control.setAttribute("aria-describedby", note.id);
  return h("div.field", h("label", { htmlFor: control.id }, label), control, note);
}

export const fields = (...children) => h("div.fields", children);

// `options` are [value, text]; the values need not be text.
export function select(options, value, onchange, properties = {}) {
  const node = h(
    "select",
    properties,
    options.map(([, text], i) => h("option", { value: i }, text)),
  );
  node.selectedIndex = Math.max(
    0,
    options.findIndex(([each]) => each === value),
  );
  node.onchange = () => onchange(options[node.selectedIndex][0]);
  return node;
}

export const checkbox = (label, checked, onchange) =>
  h(
    "label.check",
    h("input", { type: "checkbox", checked, onchange: (event) => onchange(event.target.checked) }),
    label,
  );

// Returns makers of controls for one draft. `changed` is called with the path after each change.
export function controls(draft, changed) {
  const steps = (path) => (Array.isArray(path) ? path : path.split("."));
  const read = (path) => valueAt(draft, steps(path));
  const write = (path, value) => {
    setAt(draft, steps(path), value);
    changed(path);
  };
  const input = (path, properties, parse) =>
    h("input", {
      ...properties,
      value: read(path) ?? "",
      oninput: ({ target }) => write(path, target.value === "" ? undefined : parse(target)),
    });
  return {
    write,
    text: (path, properties) =>
      input(path, { maxLength: 500, autocomplete: "off", ...properties }, (node) => node.value),
    number: (path, properties) =>
      input(path, { type: "number", ...properties }, (node) => node.valueAsNumber),
    select: (path, options, properties) =>
      select(options, read(path), (value) => write(path, value), properties),
    checkbox: (path, label) =>
      checkbox(label, Boolean(read(path)), (checked) => write(path, checked || undefined)),
    // `options` are [value, text, optional explanation].
    radios(path, legend, options, look) {
      const name = uniqueId();
      const option = ([value, text, note]) =>
        h(
          "label",
          h("input", {
            type: "radio",
            name,
            checked: read(path) === value,
            onchange: () => write(path, value),
          }),
          h("span", h("b", text), note && h("span.hint", note)),
        );
      return h(
        `fieldset.${look}`,
        h("legend", legend),
        h("div", options.filter(Boolean).map(option)),
      );
    },
  };
}
