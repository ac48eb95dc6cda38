// How well a column's name matches a field, as in adlib/readers/tables/names.py.

import { VOCABULARY } from "./vocabulary.js";
import { hasWordOfNoPlace, roleOf, wordsOf } from "./words.js";

export const ENDS = ["origin", "destination"];

const { fields, fillers, meanings, rivals } = VOCABULARY;
const TIME_OF_DAY = /\b(time per (hour|day)|of (the )?day|24 ?h\w*|hh ?mm|clock)\b/;

/** These give a value's unit or its period, and so leave no doubt of what it is. */
const UNIT_WORDS = [
  ...["seconds", "minutes", "hours", "milliseconds"].flatMap((unit) => meanings[unit]),
  ...fillers.units,
  ...fillers.values,
];

/** @param {string} name @param {string} field */
export function isOwnName(name, field) {
  return lettersOf(name) === lettersOf(field);
}

/** Whether a name, without its unit, is one of those by which a field is known.
 * @param {string} name @param {string} field */
export function isUsualName(name, field) {
  if (isTimeOfDay(name)) return false;
  const words = mainWords(name);
  if (words.length && words.every((word) => fields[field].includes(word))) return true;
  return ENDS.includes(field) && roleOf(name) === field;
}

/** Whether a name that was taken for a field has words that could make it something else.
 * @param {string} name @param {string} field */
export function matchesOnlyPartly(name, field) {
  if (ENDS.includes(field)) return roleOf(name) === field && hasWordOfNoPlace(name);
  const known = [...fillers.fields, ...fields[field], ...UNIT_WORDS];
  const hasOtherWord = wordsOf(name).some((word) => !known.includes(word) && /\D/.test(word));
  return hasOtherWord || name.includes("%");
}

/** Whether a column could have filled the field for which another was taken.
 * @param {string} name @param {string} taken @param {string} field */
export function isRival(name, taken, field) {
  if (isUsualName(name, field) || castsDoubt(name, taken, field)) return true;
  if (ENDS.includes(field) || isTimeOfDay(name)) return false;
  const role = roleOf(name);
  if (role) return field === "travel_time" && role === "duration";
  // Only a longer form competes with adlib's own name.
  if (isOwnName(taken, field)) return lettersOf(name).includes(lettersOf(field));
  const words = mainWords(name);
  if (words.some((word) => fillers.vague.includes(word))) return false;
  return words.some((word) => fields[field].includes(word));
}

/** Whether a name that is never taken competes: "pax" with "trips", or "max" with "min".
 * @param {string} name @param {string} taken @param {string} field */
function castsDoubt(name, taken, field) {
  const words = mainWords(name);
  const doubtful = rivals[lettersOf(taken)] ?? rivals[field] ?? [];
  return words.length > 0 && words.every((word) => doubtful.includes(word));
}

/** Whether a name says "time" or "hours", and nothing that makes it the length of a trip.
 * @param {string} name */
export function couldBeTimeOfDay(name) {
  return wordsOf(name).every((word) => /^(time|hours?|h|slots?|daily)$/.test(word));
}

/** As in adlib/editor/ads.py. "Revenue" alone may be the fares. @param {string} name */
export function namesAds(name) {
  const words = wordsOf(withoutBrackets(name));
  const allUsual = words.every((word) => fields.ad_revenue.includes(word));
  return allUsual && words.some((word) => word !== "revenue");
}

/** @param {string} name */
export function hintsAtAds(name) {
  return wordsOf(name).some((word) => fields.ad_revenue.includes(word));
}

/** @param {string} name */
export function withoutBrackets(name) {
  return name.split(/[([]/)[0];
}

/** @param {string} name */
function mainWords(name) {
  const withoutUnit = name.split(/[([/]|[ _]per[ _]/i)[0];
  return wordsOf(withoutUnit).filter((word) => !fillers.fields.includes(word));
}

/** @param {string} name */
function isTimeOfDay(name) {
  const words = wordsOf(name);
  return words.includes("time") && TIME_OF_DAY.test(words.join(" "));
}

/** @param {string} name */
function lettersOf(name) {
  return wordsOf(name).join("");
}
