// Reads the cells of an .xlsx file, which is a zip of XML files, with the browser's own means.

const END_OF_DIRECTORY = 0x06054b50;
const DEFLATED = 8;

// Returns a Map from each entry's name to a function that reads it.
function unzipped(buffer) {
  const view = new DataView(buffer);
  const short = (at) => view.getUint16(at, true);
  const long = (at) => view.getUint32(at, true);
  let end = buffer.byteLength - 22;
  while (long(end) !== END_OF_DIRECTORY) end--;
  const entries = new Map();
  for (let at = long(end + 16), left = short(end + 10); left; left--) {
    const method = short(at + 10);
    const size = long(at + 20);
    const header = long(at + 42);
    const start = header + 30 + short(header + 26) + short(header + 28);
    entries.set(
      new TextDecoder().decode(new Uint8Array(buffer, at + 46, short(at + 28))),
      async () => {
        const packed = new Blob([new Uint8Array(buffer, start, size)]).stream();
        const text = await new Response(
          method === DEFLATED ? packed.pipeThrough(new DecompressionStream("deflate-raw")) : packed,
        ).text();
        return new DOMParser().parseFromString(text, "application/xml");
      },
    );
    at += 46 + short(at + 28) + short(at + 30) + short(at + 32);
  }
  return entries;
}

const all = (node, tag) => [...node.getElementsByTagNameNS("*", tag)];
const textOf = (node) =>
  all(node, "t")
    .filter((t) => t.parentNode.localName !== "rPh")
    .map((t) => t.textContent)
    .join("");
const columnOf = (reference) =>
  [...reference.match(/^[A-Z]+/)[0]].reduce((n, letter) => 26 * n + letter.charCodeAt(0) - 64, 0) -
  1;

function rowsOf(sheet, shared) {
  const rows = [];
  for (const row of all(sheet, "row")) {
    const cells = (rows[row.hasAttribute("r") ? row.getAttribute("r") - 1 : rows.length] = []);
    for (const cell of all(row, "c")) {
      const value = all(cell, "v")[0]?.textContent ?? textOf(cell);
      cells[cell.hasAttribute("r") ? columnOf(cell.getAttribute("r")) : cells.length] = (
        cell.getAttribute("t") === "s" ? shared[value] : value
      ).trim();
    }
  }
  return Array.from(rows, (cells) => Array.from(cells ?? [], (cell) => cell ?? ""));
}

// Resolves to the rows of each sheet.
export async function workbookSheets(buffer) {
  const entries = unzipped(buffer);
  const strings = await entries.get("xl/sharedStrings.xml")?.();
  const shared = strings ? all(strings, "si").map(textOf) : [];
  const sheets = [...entries].filter(([name]) => /^xl\/worksheets\/[^/]+\.xml$/.test(name));
  return Promise.all(sheets.map(async ([, read]) => rowsOf(await read(), shared)));
}
