// A data set, which the API calls an instance, and the frame around its pages.

import { get, ifMissing } from "../lib/api.js";
import { caller } from "../lib/caller.js";
import { h, link, tabs } from "../lib/dom.js";
import { children } from "../lib/format.js";

let last = null; // an outline never changes, and a large one takes a while

export const nameOf = (instance) => instance.name || `Unnamed, ${children(instance.students)}`;

// `instance` is null once the data set is deleted. Its runs still open.
export async function dataSet(id, signal) {
  const [instance, outline] = await Promise.all([
    get(`v1/instances/${id}`, signal).catch(ifMissing(null)),
    last?.id === id ? last : get(`v1/instances/${id}/outline`, signal),
  ]);
  const { schools } = outline;
  last = outline.id
    ? outline
    : { ...outline, id, school: new Map(schools.map((each) => [each.id, each])) };
  const name = instance ? nameOf(instance) : "Deleted data set";
  return { ...last, instance, name, mayRun: caller.mayRun && Boolean(instance) };
}

export const distinct = (schools, key) =>
  [...new Set(schools.map((each) => each[key]).filter(Boolean))].sort();

export const schoolName = (school) => school.name || school.id;
export const schoolWords = (school) => [school.name, school.id, school.area, school.site].join(" ");

// The first column of a table whose rows are schools, or have a `school`.
export function schoolColumn(schoolOf = (row) => row.school) {
  const cell = (row) => {
    const school = schoolOf(row);
    const more = [school.area, school.name && school.id].filter(Boolean).join(" · ");
    return [schoolName(school), more && h("small", more)];
  };
  return { title: "School", text: true, value: (row) => schoolName(schoolOf(row)), cell };
}

export function framed(data, here, ...content) {
  const tab = (path, text) => [`#/data/${data.id}${path}`, text, path === here];
  return [
    h(
      "div.frame",
      h("p.crumbs", link("#/", "Data sets"), h("b", data.name)),
      tabs("This data set", [
        data.instance && tab("", "Today"),
        data.mayRun && tab("/ask", "Make a plan"),
        data.mayRun && tab("/own", "Test your own"),
        tab("/runs", "Runs"),
      ]),
    ),
    content,
  ];
}
