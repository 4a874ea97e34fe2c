// Small helpers for the page. Text always goes in as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const linkButton = (text, onclick, ariaLabel = text) =>
  element("button", { type: "button", className: "link", onclick, ariaLabel }, text);

export function select(options, value, properties) {
  const choices = options.map(([value, text]) => element("option", { value }, text));
  return Object.assign(element("select", properties, ...choices), { value });
}

export function showList(id, lines) {
  byId(id).replaceChildren(...lines.map((line) => element("li", {}, line)));
}

export const count = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });

// Returns a form's filled fields as an object; the name "a.b" gives { a: { b } }.
export function formValues(form) {
  const values = {};
  for (const field of form.elements) {
    if (!field.name || field.disabled || field.value === "") continue;
    const [outer, inner] = field.name.split(".");
    const value = field.type === "number" ? field.valueAsNumber : field.value;
    values[outer] = inner ? { ...values[outer], [inner]: value } : value;
  }
  return values;
}
