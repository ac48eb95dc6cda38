// From the bytes of a file to rows of cells.

import { Refusal } from "./city.js";

/** A row below the header. Its number is the one that a spreadsheet would show.
 * @typedef {{number: number, cells: string[]}} Row */

const SAVE_AS_UTF8 = "Save the file as “CSV UTF-8”.";

/** @param {ArrayBuffer} buffer */
export function decode(buffer) {
  const bytes = new Uint8Array(buffer);
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 0x09) {
    throw new Refusal("It is a workbook or a zip. Save it as CSV.");
  }
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes("\0")) throw new Refusal(`It is not text in UTF-8 or UTF-16. ${SAVE_AS_UTF8}`);
  if (text.includes("\ufffd")) {
    const row = text.slice(0, text.indexOf("\ufffd")).split(/\r\n?|\n/).length;
    throw new Refusal(`Row ${row}: A character is not ${encoding.toUpperCase()}. ${SAVE_AS_UTF8}`);
  }
  return text;
}

/** @param {Uint8Array} bytes */
function encodingOf(bytes) {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";

  // With no byte-order mark, UTF-16 is known by its plain letters: one byte of each is 0.
  const head = bytes.subarray(0, 200);
  const zeros = [...head.keys()].filter((k) => head[k] === 0);
  if (zeros.length <= head.length / 4) return "utf-8";
  const comingSecond = zeros.filter((k) => k % 2 === 1);
  return 2 * comingSecond.length > zeros.length ? "utf-16le" : "utf-16be";
}

/** The cells of each row, with no stray spaces. Null, and no more, if a quotation mark is open.
 * @param {string} text @param {string} delimiter @returns {Generator<string[] | null>} */
export function* rowsOf(text, delimiter) {
  const plain = `[^${delimiter}\\r\\n]*`;
  const cell = new RegExp(
    `(?: *"([^"]*(?:""[^"]*)*)" *|(?! *")(${plain}))([${delimiter}]|\\r\\n?|\\n|$)`,
    "y",
  );
  for (let row = []; cell.lastIndex < text.length || row.length; ) {
    const found = cell.exec(text);
    if (!found) return yield null;
    const [, quoted, unquoted, end] = found;
    if (quoted && holdsRows(quoted, delimiter)) return yield null;
    const content = quoted?.replaceAll('""', '"') ?? unquoted;
    row.push(content.replace(/^[\s\u200b]+|[\s\u200b]+$/g, "").normalize("NFC"));
    if (end === delimiter) continue;
    yield row;
    row = [];
  }
}

/** Two stray quotation marks close each other, with the rows between them inside one cell.
 * @param {string} quoted @param {string} delimiter */
function holdsRows(quoted, delimiter) {
  const laterLines = quoted.split(/[\r\n]/).slice(1);
  return laterLines.some((line) => line.split(delimiter).length > 2);
}
