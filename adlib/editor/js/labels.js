// From the cells at the two ends of the rows to the names of places, as adlib reads them.

import { at, checkedName, Refusal } from "./city.js";
import { TOTAL, VOCABULARY } from "./vocabulary.js";
import { wordsOf } from "./words.js";

/** @import { Row } from "./text.js" */

const POINT_ZERO = /^(\p{Nd}+)\.0$/u;
const TRAILING_ZEROS = /^(\d+)(?:\.0+|(\.\d*[1-9])0+)$/; // as in 7.0 and 7.50
const WITH_EXPONENT = /^\d([.,]\d+)?e\+\d\d$/i; // as in 2.50171E+14
const SIX_DIGITS_THEN_ZEROS = /^[1-9]\d{5}0{6,}(\.0)?$/; // the same, read as a number
const LIKE_A_TOTAL = new RegExp(`^(?:${TOTAL})$`, "i");

/** The name for each label in these two columns.
 * @param {Row[]} rows @param {number[]} ends @param {boolean} areText whether 7.0 is no number */
export function namesOf(rows, ends, areText) {
  const columns = ends.map((k) => rows.map(({ cells }) => cells[k]));
  const keepsZeros = areText || columns.some(hasRealDecimals);
  /** @type {Map<string, string>} */
  const names = new Map();
  /** @type {Map<string, string>} */
  const spellings = new Map();
  for (const { number, cells } of rows) {
    for (const cell of ends.map((k) => cells[k]).filter((label) => !names.has(label))) {
      at(`Row ${number}`, () => {
        const label = keepsZeros ? cell : cell.replace(POINT_ZERO, "$1");
        const name = checkedName(label, () => false);
        if ((spellings.get(name) ?? label) !== label) {
          throw new Refusal(
            `“${name}” is written in two ways, one with a line break, a tab or the like. ` +
              "If they are one place, spell them alike. If not, rename one.",
          );
        }
        spellings.set(name, label);
        names.set(cell, name);
      });
    }
  }
  return names;
}

/** A column of whole numbers is saved as 7.0 and 8.0 once it has had a gap. Such a one has none.
 * @param {string[]} labels */
function hasRealDecimals(labels) {
  if (labels.every((label) => POINT_ZERO.test(label))) return false;
  return labels.some((label) => /^\p{Nd}+\.\p{Nd}+$/u.test(label));
}

/** Notes on names that may not be places of their own. @param {string[]} names */
export function doubtsOfNames(names) {
  const notes = [];
  const total = names.find(
    (name) => isLikeATotal(name) || VOCABULARY.labels.no_place.includes(name),
  );
  if (total) notes.push(`“${total}” was read as a place. If it is none, remove its rows.`);

  const allEndInZeros = names.every((name) => SIX_DIGITS_THEN_ZEROS.test(name));
  const rounded = names.find((name) => allEndInZeros || WITH_EXPONENT.test(name));
  if (rounded) {
    notes.push(
      `Labels such as “${rounded}” look like long ids that a spreadsheet has rounded, so ` +
        "places may have been merged. Go back to the original file, and keep its ids as text.",
    );
  }

  const plain = names.map(plainSpelling);
  const second = plain.findIndex((spelling, k) => plain.indexOf(spelling) < k);
  if (second >= 0) {
    const first = plain.indexOf(plain[second]);
    notes.push(
      `“${names[first]}” and “${names[second]}” were read as two places. They differ only in ` +
        "case, spacing or zeros at the end. If they are one, spell them alike.",
    );
  }
  return notes;
}

/** Whether a name is that of a total, or begins or ends as one. @param {string} name */
function isLikeATotal(name) {
  const words = wordsOf(name);
  const outer = [words[0], words[words.length - 1]];
  return LIKE_A_TOTAL.test(name) || outer.some((word) => VOCABULARY.labels.totals.includes(word));
}

/** Going by way of capitals makes ß and ss alike. @param {string} name */
function plainSpelling(name) {
  const withoutZeros = name.replace(TRAILING_ZEROS, "$1$2");
  return withoutZeros.toLowerCase().toUpperCase().replace(/\s+/g, " ");
}
