// Numbers with a decimal point or a decimal comma. The browser reads no thousands marks.

import { Refusal } from "./city.js";

/** A cell, with the number of its row. @typedef {{row: number, text: string}} Cell */

const HAS_ONE_MARK = /^[-+]?\d*[.,]\d*(e[-+]?\d+)?$/i;
const MAY_BE_THOUSANDS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}(e[-+]?\d+)?$/i;

/** The number that some text spells, or NaN. @param {string} text @param {string} mark */
export function toNumber(text, mark) {
  const form = new RegExp(`^[-+]?(\\d+[${mark}]?\\d*|[${mark}]\\d+)(e[-+]?\\d+)?$`, "i");
  return text.length < 100 && form.test(text) ? Number(text.replace(",", ".")) : NaN;
}

/** The decimal mark, as shown by the numbers that cannot be thousands, as 1,250 can.
 * @param {Cell[]} numbers the cells that will be read @param {Cell[]} all any that may show the mark
 * @param {string} delimiter */
export function decimalMark(numbers, all, delimiter) {
  const marked = numbers.filter(({ text }) => HAS_ONE_MARK.test(text));
  const clear = marked.find(({ text }) => !MAY_BE_THOUSANDS.test(text));
  const unclear = marked.find(({ text }) => MAY_BE_THOUSANDS.test(text));
  const mark = clear?.text.includes(",") ? "," : ".";
  if (!unclear) return mark;

  const pointIsUsual = delimiter === "," && marked.some(({ text }) => text.includes("."));
  if (!clear && !pointIsUsual) throw twoReadings(unclear, "");
  const otherMark = mark === "." ? "," : ".";
  const contrary = all.find(({ text }) => fits(text, otherMark) && !fits(text, mark));
  if (contrary) throw twoReadings(unclear, `, since row ${contrary.row} has “${contrary.text}”`);
  return mark;
}

/** Whether text is a number with this decimal mark, once thousands marks are allowed.
 * @param {string} text @param {string} mark */
function fits(text, mark) {
  const separator = mark === "." ? "[,\\s'’]" : "[.\\s'’]";
  const whole = `(\\d*|[1-9]\\d{0,2}(${separator}\\d{3})+|[1-9]\\d?(,\\d\\d)+,\\d{3})`;
  return new RegExp(`^[-+−]?(?=.*\\d)${whole}([${mark}]\\d*)?(e[-+]?\\d+)?$`, "i").test(text);
}

/** @param {Cell} cell @param {string} reason */
function twoReadings({ row, text }, reason) {
  const [thousands, decimal] = [text.replace(/[.,]/, ""), toNumber(text, ".,")];
  return new Refusal(
    `Row ${row}: “${text}” could be ${thousands} or ${decimal}${reason}. ` +
      `Write thousands with no mark, or a decimal with another digit, as in ${text}0.`,
  );
}
