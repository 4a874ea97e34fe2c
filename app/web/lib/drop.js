import { h } from "./dom.js";

// A place to drop files, with a button that opens the browser's own picker.
export function dropZone(text, action, onFiles, multiple = true) {
  const take = (files) => files.length && onFiles([...files]);
  const input = h("input.unseen", { type: "file", multiple });
  input.onchange = () => {
    take(input.files);
    input.value = "";
  };
  const zone = h("div.drop", h("p", text), h("label.button", action, input));
  zone.ondragover = () => zone.classList.add("over");
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    zone.classList.remove("over");
    take(event.dataTransfer.files);
  };
  return zone;
}
