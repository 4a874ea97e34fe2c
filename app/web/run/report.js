// A run's report: on the screen, on paper and as files. The service writes it.

import { call } from "../lib/api.js";
import { h, save } from "../lib/dom.js";

// A plain link could not carry the key.
export async function download(job, path) {
  const name = (job.name || "seatplan")
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "")
    .slice(0, 60);
  save(
    await (await call("GET", `v1/jobs/${job.id}/${path}`)).blob(),
    `${name}-${path.split("?")[0].split("/").at(-1)}`,
  );
}

// Resolves to the report's text. From then on, until the page is left, printing gives the report.
export async function loadReport(job, signal) {
  const text = await (await call("GET", `v1/jobs/${job.id}/report.html`, { signal })).text();
  // A frame would be cut across pages and lose its page numbers, so the report joins this document.
  const before = () => {
    const report = new DOMParser().parseFromString(text, "text/html");
    const added = [...report.head.querySelectorAll("style"), ...report.body.children];
    const own = [...document.body.children];
    const sheets = [...document.styleSheets];
    const scrolled = scrollY;
    const focused = document.activeElement;
    const swap = (printing) => {
      for (const sheet of sheets) sheet.disabled = printing;
      for (const node of own) node.style.display = printing ? "none" : "";
    };
    swap(true);
    document.body.prepend(...added);
    const after = () => {
      for (const node of added) node.remove();
      swap(false);
      focused?.focus();
      scrollTo(0, scrolled);
    };
    addEventListener("afterprint", after, { once: true });
  };
  addEventListener("beforeprint", before, { signal });
  return text;
}

export function reportFrame(text) {
  const frame = h("iframe.report", { title: "Report", sandbox: "allow-same-origin", srcdoc: text });
  frame.onload = () => {
    const page = frame.contentDocument.documentElement;
    const fit = () =>
      (frame.style.height = `${Math.ceil(page.getBoundingClientRect().height) + 4}px`);
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(page);
  };
  return frame;
}
