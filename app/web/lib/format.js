// Numbers and names in a planner's words. They agree with the report's.

export const GOALS = {
  places: "Most children placed",
  first_choices: "Most first choices",
  rank: "Best ranks",
  true_rank: "Best true ranks",
};
export const BEHAVIORS = { um: "Truthful", ieum: "Cautious", ceum: "Calculating" };
export const studyLabel = (model, training) =>
  `For ${BEHAVIORS[model].toLowerCase()} families${training === "average" ? ", on one average year" : ""}`;
export const KINDS = {
  plan: "Plan",
  match: "Admissions replayed",
  evaluate: "Plans tested",
  sweep: "Several budgets",
  study: "Strategic families",
  tradeoff: "Trade-off",
  backtest: "Backtest",
};

const formatter = (maximumFractionDigits) => {
  const format = new Intl.NumberFormat("en", {
    maximumFractionDigits,
    signDisplay: "negative",
    roundingMode: "halfEven",
  });
  return (value) => format.format(value).replace("-", "−");
};
// A half goes to the even number, as in the report.
export const rounded = (value) =>
  Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
export const whole = formatter(0);
export const amount = formatter(2);
export const signed = (value) => (value > 0.5 ? "+" : "") + whole(value);
export const percent = (share) => `${formatter(1)(100 * share)}%`;
export const span = ({ low, high }, format = whole) => `${format(low)} to ${format(high)}`;
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);

export const counted = (n, one, many = `${one}s`) => `${amount(n)} ${n === 1 ? one : many}`;
export const children = (n) => counted(n, "child", "children");

export function cost(value, unit) {
  if (unit === "money") return amount(value);
  return unit === "classes" ? counted(value, "class", "classes") : counted(value, "seat");
}

// `seats` is a Map of extra seats by school.
export function decision(seats) {
  const part = (verb, changes) =>
    changes.length &&
    `${verb} ${counted(Math.abs(sum(changes)), "seat")} at ${counted(changes.length, "school")}`;
  const changes = [...seats.values()];
  const parts = [
    part(
      "add",
      changes.filter((n) => n > 0),
    ),
    part(
      "remove",
      changes.filter((n) => n < 0),
    ),
  ];
  const text = parts.filter(Boolean).join(" and ") || "add no seats";
  return text[0].toUpperCase() + text.slice(1);
}

export const when = (time) =>
  new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

// For searching and matching: no case, accents or surplus spaces.
export const folded = (text) =>
  String(text ?? "")
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/\s+/g, " ")
    .trim();

// The service takes names of up to 500 characters.
export const asName = (text) => [...text].slice(0, 500).join("");
