// What the reader edits, the rules that it keeps to, and its stored form. An edit makes a new city.

/** @typedef {{name: string, x: number, y: number}} Place */
/** @typedef {{from: number, to: number, demand: number, time: number, ad: number}} Arc */
/** @typedef {{cost: number, bid: number, places: Place[], arcs: Arc[]}} City */
/** @typedef {"demand" | "time" | "ad" | "cost" | "bid"} Field */

export const MOST_PLACES = 120;
const LONGEST_NAME = 200;

/** Bad input. Its message is for the reader, and names the fix. */
export class Refusal extends Error {}

/** @type {City} */
export const BLANK = { cost: 0.6, bid: 0.4, places: [], arcs: [] };

/** @type {Record<Field, [string, string, (x: number) => boolean]>} */
const RULES = {
  demand: ["demand", "of 0 or more", (x) => x >= 0],
  time: ["travel time", "above 0", (x) => x > 0],
  ad: ["ad revenue", "of 0 or more", (x) => x >= 0],
  cost: ["cost", "of 0 or more, and below 1", (x) => x >= 0 && x < 1],
  bid: ["bid", "of 0 or more", (x) => x >= 0],
};

/** @param {Field} field @param {unknown} value @param {unknown} written @returns {number} */
export function checked(field, value, written = value) {
  const [name, range, allows] = RULES[field];
  if (typeof value === "number" && Number.isFinite(value) && allows(value)) return value + 0;
  const shown = written === "" ? "blank" : `“${String(written).slice(0, 40)}”`;
  throw new Refusal(`The ${name} is ${shown}. Give a number ${range}.`);
}

/** A name as adlib would read it from a file. @param {string} text */
function tidy(text) {
  const printable = text.toWellFormed().replace(/[\p{Cc}\ufffe\uffff]/gu, " ");
  return printable.replace(/^[\s\u200b]+|[\s\u200b]+$/g, "").normalize("NFC");
}

/** @param {string} text @param {(name: string) => boolean} isTaken */
export function checkedName(text, isTaken) {
  const name = tidy(text);
  if (!name) throw new Refusal("A name is blank. Give every location a name.");
  if (name.length > LONGEST_NAME) throw new Refusal(`Keep a name to ${LONGEST_NAME} characters.`);
  if (isTaken(name)) throw new Refusal(`There is already a “${name}”. Give another name.`);
  return name;
}

/** @param {number} places */
export function requireRoom(places) {
  if (places > MOST_PLACES) {
    throw new Refusal(
      `The workbench stops at ${MOST_PLACES} locations. For more, use adlib in Python: ` +
        "adlib.read_network reads the same files.",
    );
  }
}

/** Run a step, and put `where` in front of any refusal.
 * @template T @param {string} where @param {() => T} step @returns {T} */
export function at(where, step) {
  try {
    return step();
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`${where}: ${error.message}`) : error;
  }
}

/** @param {City} city @param {number} from @param {number} to */
export function findArc(city, from, to) {
  return city.arcs.findIndex((arc) => arc.from === from && arc.to === to);
}

/** @param {City} city @param {number} k */
export function arcName(city, k) {
  return `${city.places[city.arcs[k].from].name} → ${city.places[city.arcs[k].to].name}`;
}

/** @param {City} city @param {number} x @param {number} y @returns {City} */
export function addPlace(city, x, y) {
  requireRoom(city.places.length + 1);
  let number = city.places.length + 1;
  while (city.places.some((place) => place.name === String(number))) number += 1;
  return { ...city, places: [...city.places, { name: String(number), x, y }] };
}

/** @param {City} city @param {number} k @param {Partial<Place>} change @returns {City} */
export function changePlace(city, k, change) {
  return { ...city, places: city.places.with(k, { ...city.places[k], ...change }) };
}

/** @param {City} city @param {number} k @param {string} text */
export function renamePlace(city, k, text) {
  const isTaken = (/** @type {string} */ name) =>
    city.places.some((place, n) => n !== k && place.name === name);
  return changePlace(city, k, { name: checkedName(text, isTaken) });
}

/** @param {City} city @param {number} k @returns {City} */
export function deletePlace(city, k) {
  const arcs = city.arcs
    .filter((arc) => arc.from !== k && arc.to !== k)
    .map((arc) => ({ ...arc, from: arc.from - +(arc.from > k), to: arc.to - +(arc.to > k) }));
  return { ...city, places: city.places.toSpliced(k, 1), arcs };
}

/** A new arc is like its reverse, or else like a middling one, so that it is on the city's scale.
 * @param {City} city @param {number} from @param {number} to @returns {City} */
export function addArc(city, from, to) {
  if (from === to) throw new Refusal("An arc joins two locations. Choose another for its end.");
  const live = city.arcs.filter((arc) => arc.demand > 0);
  const reverse = live.find((arc) => arc.from === to && arc.to === from);
  const usual = (/** @type {"demand" | "time"} */ field) =>
    reverse?.[field] ?? live.map((arc) => arc[field]).sort((a, b) => a - b)[live.length >> 1] ?? 1;
  const arc = { from, to, demand: usual("demand"), time: usual("time"), ad: 0 };
  return { ...city, arcs: [...city.arcs, arc] };
}

/** @param {City} city @param {number} k @param {Partial<Arc>} change @returns {City} */
export function changeArc(city, k, change) {
  return { ...city, arcs: city.arcs.with(k, { ...city.arcs[k], ...change }) };
}

/** @param {City} city @param {number} k @returns {City} */
export function deleteArc(city, k) {
  return { ...city, arcs: city.arcs.toSpliced(k, 1) };
}

/** The form in which links store a city, and in which Python sends and receives one.
 * @param {City} city */
export function pack({ cost, bid, places, arcs }) {
  return {
    cost,
    bid,
    places: places.map(({ name, x, y }) => [name, x, y]),
    arcs: arcs.map(({ from, to, demand, time, ad }) => [from, to, demand, time, ad]),
  };
}

/** @param {any} data @returns {City} */
export function unpack(data) {
  if (!Array.isArray(data?.places) || !Array.isArray(data.arcs)) {
    throw new Refusal("It holds no locations and arcs.");
  }
  requireRoom(data.places.length);
  const seen = new Set();
  /** @type {Place[]} */
  const places = data.places.map((/** @type {any} */ row, /** @type {number} */ k) =>
    at(`Location ${k + 1}`, () => {
      const [text, x, y] = Array.isArray(row) ? row : [];
      if (typeof text !== "string" || ![x, y].every(isCoordinate)) {
        throw new Refusal("Give it a name and two coordinates.");
      }
      const name = checkedName(text, (other) => seen.has(other));
      seen.add(name);
      return { name, x, y };
    }),
  );
  const arcs = data.arcs.map((/** @type {any} */ row, /** @type {number} */ k) =>
    at(`Arc ${k + 1}`, () => {
      const [from, to, demand, time, ad] = Array.isArray(row) ? row : [];
      const joins = [from, to].every((end) => Number.isInteger(end) && places[end]) && from !== to;
      if (!joins || seen.has(from * MOST_PLACES + to)) {
        throw new Refusal("It must join two locations, and no other arc may do the same.");
      }
      seen.add(from * MOST_PLACES + to);
      const numbers = { demand: checked("demand", demand), time: checked("time", time) };
      return { from, to, ...numbers, ad: checked("ad", ad) };
    }),
  );
  return { cost: checked("cost", data.cost), bid: checked("bid", data.bid), places, arcs };
}

/** @param {unknown} x */
export function isCoordinate(x) {
  return typeof x === "number" && Math.abs(x) < 1e12;
}
