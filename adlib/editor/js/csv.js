// A city as a CSV file, in the form that adlib.read_network reads.

import { at, BLANK, checked, isCoordinate, Refusal, requireRoom } from "./city.js";
import { doubtsOfColumns, findColumns, headerScore, NEEDED, POSITIONS } from "./columns.js";
import { busiestArc, doubtsOfCity, doubtsOfClock } from "./inspection.js";
import { doubtsOfNames, namesOf } from "./labels.js";
import { spreadOut } from "./layout.js";
import { decimalMark, toNumber } from "./numbers.js";
import { rowsOf } from "./text.js";

/** @import { Arc, City } from "./city.js" */
/** @import { Columns } from "./columns.js" */
/** @import { Point } from "./layout.js" */
/** @import { Cell } from "./numbers.js" */
/** @import { Row } from "./text.js" */
/** @typedef {{delimiter: string, number: number, cells: string[]}} Header */
/** A row with the names of its ends. @typedef {Row & {ends: string[]}} Pair */

export const MOST_BYTES = 8_000_000;
const HEADER_WITHIN = 50;
const SAVED_HEADER = [...NEEDED, "ad_revenue", ...POSITIONS];
const VALUES = ["demand", "travel_time", "ad_revenue"];

/** @param {City} city */
export function writeCsv({ places, arcs }) {
  const rows = arcs.map(({ from, to, demand, time, ad }) => {
    const [a, b] = [places[from], places[to]];
    return [asText(a.name), asText(b.name), demand, time, ad, a.x, a.y, b.x, b.y];
  });
  return `\ufeff${[SAVED_HEADER, ...rows].map((row) => `${row.join(",")}\r\n`).join("")}`;
}

/** A zero-width space stops a spreadsheet from taking a name for a formula, a date or a number.
 * Unlike the usual apostrophe, it is dropped by this reader and by adlib's. @param {string} name */
function asText(name) {
  const risky = /^[=+\-@＝＋－＠]|^[\d.]+[-/:eE.,]|^0\d|^\d{16}/.test(name);
  return `"${risky ? "\u200b" : ""}${name.replaceAll('"', '""')}"`;
}

/** A city, a receipt that says how the file was understood, and notes on what is in doubt or
 * was left out. @param {string} text @returns {{city: City, receipt: string[], notes: string[]}} */
export function readCsv(text) {
  const content = text.replace(/^\ufeff/, "");
  const header = findHeader(content);
  const { columns, unused } = at(`Row ${header.number}`, () => findColumns(header.cells));
  const rows = rowsBelow(header, content);
  const notes = doubtsOfColumns(header.cells, columns, rows);

  const ends = [columns.origin, columns.destination];
  const wasSavedHere = header.cells.join() === SAVED_HEADER.join() && content.includes("\u200b");
  const names = namesOf(rows, ends, wasSavedHere);
  const pairs = rows.map((row) => ({
    ...row,
    ends: ends.map((k) => names.get(row.cells[k]) ?? ""),
  }));
  const mark = markOf(pairs, columns, header.delimiter);
  const journeys = pairs.filter((pair) => !isLoop(pair));
  const city = cityOf(journeys, columns, mark);

  const demandOf = (/** @type {Pair} */ { cells }) => toNumber(cells[columns.demand], mark);
  const loops = pairs.filter((pair) => isLoop(pair) && demandOf(pair) !== 0);
  const within = new Map();
  for (const loop of loops.filter((pair) => demandOf(pair) > 0)) {
    within.set(loop.ends[0], (within.get(loop.ends[0]) ?? 0) + demandOf(loop));
  }
  notes.push(...doubtsOfNames(city.places.map(({ name }) => name)), ...doubtsOfCity(city, within));
  const times = pairs.map(({ cells }) => toNumber(cells[columns.travel_time], mark));
  notes.push(...doubtsOfClock(header.cells[columns.travel_time], times));
  if (loops.length) {
    notes.push(
      `Rows from a place to itself are left out: ${loops.length}, from row ${loops[0].number}.`,
    );
  }
  if (unused.length) notes.push(`Columns that are not used: ${unused.slice(0, 9).join(", ")}.`);
  return { city, receipt: [columnsInWords(header.cells, columns), busiestArc(city)], notes };
}

/** @param {string} text @returns {Header} */
function findHeader(text) {
  let best = { score: -1, delimiter: ",", number: 1, cells: [""] };
  for (const delimiter of ",;\t|") {
    let number = 1;
    for (const cells of rowsOf(text.slice(0, 100_000), delimiter)) {
      if (!cells || number > HEADER_WITHIN) break;
      const score = headerScore(cells);
      if (score > best.score) best = { score, delimiter, number, cells };
      number += 1;
    }
  }
  return best;
}

/** The rows that are not empty, each as wide as the header.
 * @param {Header} header @param {string} text @returns {Row[]} */
function rowsBelow(header, text) {
  const rows = [];
  let number = 0;
  for (const cells of rowsOf(text, header.delimiter)) {
    number += 1;
    if (number <= header.number || cells?.every((cell) => !cell)) continue;
    if (!cells) {
      throw new Refusal(
        `Row ${number}: A quotation mark is not closed. Close it, where its cell ends.`,
      );
    }
    if (cells.slice(header.cells.length).some(Boolean)) {
      throw new Refusal(
        `Row ${number}: It has more cells than the header. ` +
          "Put quotation marks round a cell that holds a comma.",
      );
    }
    rows.push({ number, cells: header.cells.map((_, k) => cells[k] ?? "") });
  }
  return rows;
}

/** @param {Pair} pair */
function isLoop({ ends }) {
  return ends[0] === ends[1];
}

/** The decimal mark. Any cell but a label can put it in doubt, as it would for adlib.
 * @param {Pair[]} pairs @param {Columns} columns @param {string} delimiter */
function markOf(pairs, columns, delimiter) {
  const used = Object.values(columns);
  /** @type {Cell[]} */
  const numbers = [];
  /** @type {Cell[]} */
  const all = [];
  for (const pair of pairs) {
    pair.cells.forEach((text, k) => {
      if (k === columns.origin || k === columns.destination) return;
      const cell = { row: pair.number, text };
      all.push(cell);
      if (used.includes(k) && !isLoop(pair)) numbers.push(cell);
    });
  }
  return decimalMark(numbers, all, delimiter);
}

/** @param {Pair[]} pairs @param {Columns} columns @param {string} mark @returns {City} */
function cityOf(pairs, columns, mark) {
  /** @type {Map<string, number>} */
  const places = new Map();
  /** @type {Map<number, Point>} */
  const spots = new Map();
  /** @type {Map<string, number>} */
  const rowOfArc = new Map();
  /** @type {Arc[]} */
  const arcs = [];
  for (const { number, cells, ends } of pairs) {
    at(`Row ${number}`, () => {
      const values = valuesOf(
        VALUES.map((field) => cells[columns[field]] ?? ""),
        mark,
      );
      if (!values) return;
      for (const name of ends) places.set(name, places.get(name) ?? places.size);
      requireRoom(places.size);

      const [from, to] = ends.map((name) => places.get(name) ?? 0);
      const first = rowOfArc.get(`${from} ${to}`);
      if (first)
        throw new Refusal(`It repeats the arc of row ${first}. Add the two up in one row.`);
      rowOfArc.set(`${from} ${to}`, number);
      arcs.push({ from, to, ...values });

      const coordinates = POSITIONS.map((field) => toNumber(cells[columns[field]] ?? "", mark));
      [from, to].forEach((place, end) => {
        const [x, y] = coordinates.slice(2 * end);
        if (isCoordinate(x) && isCoordinate(y)) spots.set(place, { x, y });
      });
    });
  }
  if (!arcs.length) throw new Refusal("It has no arcs. Add a row for each, below the header.");

  const madeUp = spots.size < places.size ? spreadOut(places.size, arcs) : [];
  const located = [...places.keys()].map((name, k) => ({ name, ...(madeUp[k] ?? spots.get(k)) }));
  return { ...BLANK, places: located, arcs };
}

/** An arc's numbers, or null if the row says only that there is no arc.
 * @param {string[]} cells the demand, the time and the ad @param {string} mark */
function valuesOf(cells, mark) {
  const foreign = cells.find(
    (cell) => /^[\d.,]+$/.test(cell) && Number.isNaN(toNumber(cell, mark)),
  );
  if (foreign) {
    throw new Refusal(
      `“${foreign}” has a mark other than this file’s decimal “${mark}”. Write thousands with none.`,
    );
  }
  if (/^0\d/.test(cells[2])) {
    throw new Refusal(
      `The ad revenue “${cells[2]}” looks like a code. Write it with no 0 in front.`,
    );
  }
  const [demand, time, ad] = cells.map((cell) => toNumber(cell, mark));
  if (demand === 0 && (cells[1] === "" || time === 0)) return null;
  return {
    demand: checked("demand", demand, cells[0]),
    time: checked("time", time, cells[1]),
    ad: cells[2] ? checked("ad", ad, cells[2]) : 0,
  };
}

/** @param {string[]} header @param {Columns} columns */
function columnsInWords(header, columns) {
  const fields = [...NEEDED, "ad_revenue"].filter((field) => field in columns);
  const sources = fields.map(
    (field) => `${field.replace("_", " ")} from “${header[columns[field]]}”`,
  );
  return `Columns: ${sources.join(", ")}.`;
}
