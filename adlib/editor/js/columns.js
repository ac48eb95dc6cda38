// Tell which column holds each field, by the rules of adlib/readers/tables/columns.py.
// The browser has no arguments with which to settle a doubt, so it asks for a plainer name.

import { Refusal } from "./city.js";
import { VOCABULARY } from "./vocabulary.js";
import { endNamedBy, hasUnknownWord, wordsOf } from "./words.js";

/** The column of each field that the header has. @typedef {Record<string, number>} Columns */

const ENDS = ["origin", "destination"];
export const NEEDED = [...ENDS, "demand", "travel_time"];
export const POSITIONS = ["origin_x", "origin_y", "destination_x", "destination_y"];

/** How many of the needed fields a row would name, if it were the header. @param {string[]} row */
export function headerScore(row) {
  return NEEDED.filter((field) => candidates(row, field).length).length;
}

/** The columns, and a note on each that was passed over. @param {string[]} header */
export function findColumns(header) {
  /** @type {Columns} */
  const columns = {};
  const notes = [];
  for (const field of [...NEEDED, "ad_revenue", ...POSITIONS]) {
    const found = candidates(header, field);
    const taken = choose(header, field, found);
    if (taken === undefined) continue;
    columns[field] = taken;
    for (const k of found.filter((other) => other !== taken)) {
      notes.push(
        `“${header[taken]}” was read as ${field}, and “${header[k]}” was passed over. ` +
          "If that is wrong, swap their names.",
      );
    }
  }
  const used = Object.values(columns);
  for (const name of header.filter((cell, k) => !used.includes(k) && hintsAtAds(cell))) {
    notes.push(`“${name}” was not read as the ads. If it holds them, name it ad_revenue.`);
  }
  return { columns, notes };
}

/** Only the field's own name settles a choice.
 * @param {string[]} header @param {string} field @param {number[]} found */
function choose(header, field, found) {
  const own = found.filter((k) => isOwnName(header[k], field));
  const [first, second] = own.length ? own : found;
  if (second !== undefined) {
    throw new Refusal(
      `Two columns give ${field}. Rename “${header[first]}” or “${header[second]}”, ` +
        `so that only the right one is called ${field}.`,
    );
  }
  if (first === undefined && NEEDED.includes(field)) {
    throw new Refusal(`There is no column ${field}. Start the file with ${NEEDED.join(",")}.`);
  }
  if (first !== undefined && isDoubtful(header[first], field)) {
    throw new Refusal(`“${header[first]}” may or may not be ${field}. If it is, name it ${field}.`);
  }
  return first;
}

/** The columns that may hold a field. @param {string[]} header @param {string} field */
function candidates(header, field) {
  return [...header.keys()].filter((k) => mayHold(header[k], field));
}

/** @param {string} name @param {string} field */
function mayHold(name, field) {
  if (isOwnName(name, field)) return true;
  if (POSITIONS.includes(field)) return isOwnName(withoutBrackets(name), field);
  if (field === "ad_revenue") return namesAds(name);
  if (NEEDED.some((other) => isOwnName(name, other))) return false;
  return isUsualName(name, field) || endNamedBy(name) === field;
}

/** A time may be summed over trips, and an end may have a word that we do not know.
 * @param {string} name @param {string} field */
function isDoubtful(name, field) {
  if (field === "travel_time") return wordsOf(name).some((word) => /^(total|sum)$/.test(word));
  if (!ENDS.includes(field) || isOwnName(name, field) || isUsualName(name, field)) return false;
  return hasUnknownWord(withoutBrackets(name));
}

/** @param {string} name @param {string} field */
function isOwnName(name, field) {
  return wordsOf(name).join("") === wordsOf(field).join("");
}

/** @param {string} name @param {string} field */
function isUsualName(name, field) {
  const withoutUnit = name.split(/[([/]|[ _]per[ _]/i)[0];
  const words = wordsOf(withoutUnit).filter((word) => !VOCABULARY.fillers.fields.includes(word));
  return words.length > 0 && words.every((word) => VOCABULARY.fields[field].includes(word));
}

/** As in adlib/editor/ads.py. "Revenue" alone may be the fares. @param {string} name */
function namesAds(name) {
  const words = wordsOf(withoutBrackets(name));
  const allUsual = words.every((word) => VOCABULARY.fields.ad_revenue.includes(word));
  return allUsual && words.some((word) => word !== "revenue");
}

/** @param {string} name */
function hintsAtAds(name) {
  return wordsOf(name).some((word) => VOCABULARY.fields.ad_revenue.includes(word));
}

/** @param {string} name */
function withoutBrackets(name) {
  return name.split(/[([]/)[0];
}
