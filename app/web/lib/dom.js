// Builds the page. Text always goes in as text nodes, never as markup.

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// h("p.note", { hidden: true }, "text"). The properties may be left out, and empty children are.
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(" ");
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined || value === null) continue;
    if (name.includes("-") || name === "list") node.setAttribute(name, value);
    else node[name] = value;
  }
  node.append(...present(children));
  return node;
}

const nameOf = (control) =>
  control.ariaLabel || control.labels?.[0]?.textContent || control.textContent;

// Replaces a node's children. If that removes the focused control, its namesake gets the focus.
export function fill(node, ...children) {
  const focused = node.contains(document.activeElement) && document.activeElement;
  const name = focused && nameOf(focused); // a control that has left the page has no label
  node.replaceChildren(...present(children));
  if (!focused) return node;
  const isLike = (each) => !each.disabled && nameOf(each) === name;
  const again = focused.isConnected
    ? focused
    : [...node.querySelectorAll(focused.tagName)].find(isLike);
  if (!again) node.tabIndex = -1;
  (again ?? node).focus({ preventScroll: true });
  return node;
}

let serial = 0;
export const uniqueId = () => `e${++serial}`;

export const link = (href, ...children) => h("a", { href }, children);

export const button = (text, onclick, look = "", properties = {}) =>
  h(`button${look && `.${look}`}`, { type: "button", onclick, ...properties }, text);

export const heading = (text) => h("h1", { tabIndex: -1 }, text);

export const section = (title, note, ...children) =>
  h("section", h("h2", title), note && h("p.note", note), children);

export const list = (lines, look = "") =>
  h(
    `ul${look && `.${look}`}`,
    lines.map((line) => h("li", line)),
  );

// A <details> whose content is built when it is first opened.
export function disclosure(summary, build, open = false) {
  const body = h("div.disclosed");
  const node = h("details", h("summary", summary), body);
  node.ontoggle = () => node.open && !body.hasChildNodes() && fill(body, build());
  if (open) {
    node.open = true;
    fill(body, build());
  }
  return node;
}

// Links to sibling views, as [address, text, whether it is the present one].
export const tabs = (label, items) =>
  h(
    "nav.tabs",
    { ariaLabel: label },
    items
      .filter(Boolean)
      .map(([href, text, here]) => h("a", { href, ariaCurrent: here ? "page" : null }, text)),
  );

export const figure = (value, label, note, look = "") =>
  h(
    `div.figure${look && `.${look}`}`,
    h("dt", label),
    h("dd.value", value),
    note && h("dd.note", note),
  );

// A number, shown as `label`, with a bar after it.
export function measured(label, value, most, colour) {
  const filled = h(`span.${colour}`);
  filled.style.width = `${most > 0 ? (100 * Math.max(0, value)) / most : 0}%`;
  return h("span.measured", h("span", label), h("span.bar", filled));
}

export function save(blob, filename) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
