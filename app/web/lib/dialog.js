import { button, h, uniqueId } from "./dom.js";

// Shows a modal form, and resolves to whether it was confirmed.
export function ask(title, confirmation, ...content) {
  const id = uniqueId();
  const look = confirmation.startsWith("Delete") ? "danger" : "primary";
  const dialog = h(
    "dialog",
    { "aria-labelledby": id },
    h(
      "form",
      { method: "dialog" },
      h("h2", { id }, title),
      content,
      h(
        "p.actions",
        button("Cancel", () => dialog.close()),
        h(`button.${look}`, { value: "yes" }, confirmation),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}
