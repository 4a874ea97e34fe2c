// Reads a planner's own plan from a table: a column that names schools, and one of seats.

import { schoolName } from "../data/set.js";
import { Problem } from "../lib/api.js";
import { parseCsv } from "../lib/csv.js";
import { folded, largest } from "../lib/format.js";
import { workbookSheets } from "./workbook.js";

const EXTRA = /extra|add|new.?seats|more|increase|nuev|adicion|aument|supplement|ajout|novas|plan/;
const TOTAL = /capacit|capacid|total/;
const CLASSES = /class|room|curso|aula|sala|turma/;
const SUM_ROW = /^(grand )?(total|sum)/;

function decoded(bytes) {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

// Returns a function from a cell to its schools: one, none, or several that share the name.
function finder(data) {
  const byWords = new Map();
  for (const school of data.schools) {
    for (const key of new Set([folded(school.id), folded(school.name)].filter(Boolean))) {
      byWords
        .set(key, byWords.get(key) ?? [])
        .get(key)
        .push(school);
    }
  }
  return (cell) =>
    data.school.has(cell) ? [data.school.get(cell)] : (byWords.get(folded(cell)) ?? []);
}

const columnsOf = (rows) =>
  Array.from({ length: largest(rows.map((row) => row.length)) }, (_, c) => c);
const numberIn = (cell = "") =>
  /^[-+−]?\d+([.,]0{1,2})?$/.test(cell) ? parseInt(cell.replace("−", "-"), 10) : NaN;

function schoolCounts(rows, find) {
  return columnsOf(rows).map(
    (c) =>
      new Set(
        rows
          .map((row) => find(row[c] ?? ""))
          .filter((found) => found.length === 1)
          .flat(),
      ).size,
  );
}

// Resolves to the rows of the file, or of its sheet that names most schools.
export async function rowsOfFile(file, data) {
  const buffer = await file.arrayBuffer();
  const bytes = new Uint8Array(buffer);
  const unreadable = () =>
    new Problem(422, [
      { filename: file.name, detail: "This file cannot be read. Save it as .xlsx or CSV." },
    ]);
  if (bytes[0] !== 0x50 || bytes[1] !== 0x4b || bytes[2] > 8) {
    const text = decoded(bytes);
    if (text.includes("\0")) throw unreadable();
    return parseCsv(text);
  }
  const sheets = await workbookSheets(buffer).catch(() => []);
  if (!sheets.length) throw unreadable();
  const find = finder(data);
  const counts = sheets.map((rows) => largest(schoolCounts(rows, find)));
  return sheets[counts.indexOf(largest(counts))];
}

// The header is the last row, before the first school, that has two cells or more and no number but
// a year.
function headerRow(rows, schoolColumn, find) {
  const first = rows.findIndex((row) => find(row[schoolColumn] ?? "").length);
  const isHeader = (row) =>
    row.filter(Boolean).length > 1 &&
    row.every((cell) => Number.isNaN(numberIn(cell)) || numberIn(cell) > 1900);
  return rows.slice(0, Math.max(first, 0)).findLastIndex(isHeader);
}

export function columnNames(rows, { school }, data) {
  const header = rows[headerRow(rows, school, finder(data))] ?? [];
  return columnsOf(rows).map((c) => header[c] || `Column ${c + 1}`);
}

// The likeliest reading. Where several columns could be the seats, it leaves the choice open.
export function guess(rows, data) {
  const counts = schoolCounts(rows, finder(data));
  const school = Math.max(0, counts.indexOf(largest(counts)));
  const names = columnNames(rows, { school }, data).map(folded);
  const numeric = columnsOf(rows).filter(
    (c) => c !== school && rows.some((row) => !Number.isNaN(numberIn(row[c]))),
  );
  const extra = numeric.filter(
    (c) => EXTRA.test(names[c]) && !TOTAL.test(names[c]) && !CLASSES.test(names[c]),
  );
  const [seats, other] = extra.length ? extra : numeric;
  if (other !== undefined || seats === undefined) return { school, means: "extra" };
  return {
    school,
    seats,
    means: CLASSES.test(names[seats]) ? "classes" : TOTAL.test(names[seats]) ? "total" : "extra",
  };
}

// Returns the plan's extra seats by school, and a fault for each row that cannot be used.
export function planOf(rows, { school: s, seats: n, means, classSize }, data) {
  const find = finder(data);
  const seats = new Map();
  const faults = [];
  const seen = new Map();
  const header = headerRow(rows, s, find);
  rows.forEach((row, r) => {
    const [named = "", cell = ""] = [row[s], row[n]];
    if (r <= header || !cell) return;
    const [school, namesake] = find(named);
    if (!school && row.some((each) => SUM_ROW.test(folded(each)))) return;
    const number = numberIn(cell);
    const extra =
      means === "total"
        ? number - school?.capacity
        : means === "classes"
          ? number * classSize
          : number;
    const detail =
      (!school && (named ? `No school has the id or name “${named}”.` : "It names no school.")) ||
      (namesake && `Several schools are called “${named}”. Use their ids.`) ||
      (seen.has(school) && `${schoolName(school)} already stands in row ${seen.get(school)}.`) ||
      (Number.isNaN(number) && `“${cell}” is not a whole number.`) ||
      (extra < -school.capacity &&
        `${schoolName(school)} has only ${school.capacity} seats to remove.`);
    if (detail) return faults.push({ row: r + 1, detail });
    seen.set(school, r + 1);
    if (extra) seats.set(school.id, extra);
  });
  return { seats, faults };
}
