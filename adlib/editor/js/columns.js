// Choose the column that holds each field, by the rules of adlib/readers/tables/columns.py.
// The browser has no arguments with which to settle a choice, so it asks for a plainer name.

import { Refusal } from "./city.js";
import {
  ENDS,
  hintsAtAds,
  isOwnName,
  isRival,
  isUsualName,
  matchesOnlyPartly,
  namesAds,
  withoutBrackets,
} from "./names.js";
import { hasWordOfNoPlace, mayCountRiders, roleOf, wordsOf } from "./words.js";

/** @import { Row } from "./text.js" */
/** The column of each field that the header has. @typedef {Record<string, number>} Columns */

export const NEEDED = [...ENDS, "demand", "travel_time"];
export const POSITIONS = ["origin_x", "origin_y", "destination_x", "destination_y"];

/** How many of the needed fields a row would name, if it were the header. @param {string[]} row */
export function headerScore(row) {
  const names = [...new Set(row)].filter((cell) => /\p{L}/u.test(cell));
  return NEEDED.filter((field) => candidates(names, field).length).length;
}

/** The column of each field, and the names of those left over. @param {string[]} header */
export function findColumns(header) {
  /** @type {Columns} */
  const columns = {};
  for (const field of [...NEEDED, "ad_revenue", ...POSITIONS]) {
    const [first, second] = candidates(header, field);
    if (second !== undefined) {
      throw new Refusal(
        `Two columns give ${field}. Rename “${header[first]}” or “${header[second]}”, ` +
          `so that only the right one is called ${field}.`,
      );
    }
    if (NEEDED.includes(field)) requirePlainName(header[first], field);
    if (first !== undefined) columns[field] = first;
  }

  const unused = header.filter((name, k) => name && !Object.values(columns).includes(k));
  return { columns, unused };
}

/** Notes on the columns that were passed over.
 * @param {string[]} header @param {Columns} columns @param {Row[]} rows */
export function doubtsOfColumns(header, columns, rows) {
  const unused = [...header.keys()].filter((k) => header[k] && !Object.values(columns).includes(k));
  const notes = NEEDED.flatMap((field) => {
    const taken = columns[field];
    const namesSamePlaces = (/** @type {number} */ k) =>
      ENDS.includes(field) && !mayCountRiders(header[k]) && areOneToOne(rows, taken, k);
    const rivals = unused
      .filter((k) => isRival(header[k], header[taken], field) && !namesSamePlaces(k))
      .map((k) => header[k]);
    return doubtsOfColumn(header[taken], field, rivals);
  });
  for (const name of unused.map((k) => header[k]).filter(hintsAtAds)) {
    notes.push(
      `“${name}” was not read as the ads. If it holds them, give the name ad_revenue to it alone.`,
    );
  }
  return notes;
}

/** Whether each value in one column always goes with the same value in the other.
 * @param {Row[]} rows @param {number} first @param {number} second */
function areOneToOne(rows, first, second) {
  const distinct = (/** @type {number[]} */ columns) =>
    new Set(rows.map(({ cells }) => JSON.stringify(columns.map((k) => cells[k])))).size;
  const pairs = distinct([first, second]);
  return pairs === distinct([first]) && pairs === distinct([second]);
}

/** The columns that may hold a field. Its own name comes before the other usual ones.
 * @param {string[]} header @param {string} field */
function candidates(header, field) {
  const own = [...header.keys()].filter((k) => isOwnName(header[k], field));
  if (own.length) return own;
  const usual = [...header.keys()].filter((k) => mayHold(header[k], field));
  const likelier = usual.filter((k) => !mayCountRiders(header[k]));
  return likelier.length ? likelier : usual;
}

/** @param {string} name @param {string} field */
function mayHold(name, field) {
  if (POSITIONS.includes(field)) return isOwnName(withoutBrackets(name), field);
  if (field === "ad_revenue") return namesAds(name);
  return isUsualName(name, field) && !NEEDED.some((other) => isOwnName(name, other));
}

/** @param {string | undefined} name @param {string} field */
function requirePlainName(name, field) {
  if (name === undefined) {
    throw new Refusal(`There is no column ${field}. Start the file with ${NEEDED.join(",")}.`);
  }
  if (field === "travel_time" && wordsOf(name).some((word) => /^(total|sum)$/.test(word))) {
    throw new Refusal(
      `“${name}” may be summed over trips. Give the time of one trip, and name it travel_time.`,
    );
  }
  if (roleOf(name) === field && hasWordOfNoPlace(withoutBrackets(name))) {
    throw new Refusal(`“${name}” only partly matches ${field}. If it is that, name it ${field}.`);
  }
}

/** @param {string} name @param {string} field @param {string[]} rivals */
function doubtsOfColumn(name, field, rivals) {
  const taken = `“${name}” was taken for ${field}`;
  const advice = `If that is wrong, give the name ${field} to the right column alone.`;
  if (rivals.length) return [`${taken}, and “${rivals.join("”, “")}” passed over. ${advice}`];
  if (matchesOnlyPartly(name, field))
    return [`${taken}, though its name only partly matches. ${advice}`];
  return [];
}
