// Reads delimited text into rows of cells. The delimiter is the likeliest of a tab, ; and a comma.

export function parseCsv(text) {
  const sample = text
    .slice(0, 20_000)
    .replace(/"[^"]*"/g, "")
    .split(/\r\n?|\n/);
  const lines = (mark) => sample.filter((line) => line.includes(mark)).length;
  const delimiter = ["\t", ";", ",", "|"].reduce((best, mark) =>
    lines(mark) > lines(best) ? mark : best,
  );
  const cell = new RegExp(
    `(?:"((?:[^"]|"")*)"|([^${delimiter}\\r\\n]*))([${delimiter}]|\\r\\n?|\\n|$)`,
    "gy",
  );
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(cell)) {
    // Seatplan's downloads put an apostrophe before text that a spreadsheet would run.
    rows
      .at(-1)
      .push(
        (quoted?.replaceAll('""', '"') ?? plain).replace(/^'(?=[-=+@'＝＋－＠\t\r\n])/, "").trim(),
      );
    if (!end) break;
    if (end !== delimiter) rows.push([]);
  }
  return rows;
}

// For a table of the service's own, whose first row names the columns.
export function records(text) {
  const [names, ...rows] = parseCsv(text);
  return rows
    .filter((row) => row.some(Boolean))
    .map((row) => Object.fromEntries(names.map((name, i) => [name, row[i]])));
}
