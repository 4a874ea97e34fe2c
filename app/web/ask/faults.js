// A refused job's fault, with its place as the form names it.

import { schoolName } from "../data/set.js";
import { describe } from "../lib/problems.js";
import { WORDS, plainly } from "../lib/words.js";

export function faultInWords(fault, data) {
  const steps = (fault.pointer ?? "")
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
  const named = (step, i) => {
    const school = steps[i - 1] === "schools" && data.school.get(step);
    if (steps[i - 1] === "reserves") return `number ${Number(step) + 1}`;
    return school ? schoolName(school) : (WORDS.get(step) ?? step);
  };
  const place = steps
    .map(named)
    .filter((step) => !["rules", "schools", "objective", "behavior"].includes(step))
    .join(", ");
  return describe(
    { detail: plainly(fault.detail) },
    place && place[0].toUpperCase() + place.slice(1),
  );
}
