// What the words in a column's name mean, as in adlib/readers/text/roles.py.

import { VOCABULARY } from "./vocabulary.js";

/** @type {Record<string, string>} */
const END_AT = { start: "origin", end: "destination" };
const OF_A_PLACE = ["name", "id", "place"];
const MEANING = new Map(
  Object.entries(VOCABULARY.meanings).flatMap(([meaning, words]) =>
    words.map((word) => [word, meaning]),
  ),
);
const LONGEST_FIRST = [...MEANING.keys()]
  .filter((word) => word.length > 1)
  .sort((a, b) => b.length - a.length);
const KNOWN_WORD = new RegExp(LONGEST_FIRST.join("|"), "g");

/** @param {string} name */
export function hasUnknownWord(name) {
  return separateWords(name).some((word) => !MEANING.has(word) && /\D/.test(word));
}

/** The end of a trip whose place a column gives. @param {string} name */
export function endNamedBy(name) {
  const meanings = new Set(separateWords(name).map(meaningOf));
  meanings.delete("filler");
  const sides = Object.keys(END_AT).filter((side) => meanings.has(side));
  if (sides.length !== 1 || meanings.has("latitude") || meanings.has("longitude")) return undefined;
  const givesPlace = OF_A_PLACE.some((meaning) => meanings.has(meaning));
  return givesPlace || meanings.size === 1 ? END_AT[sides[0]] : undefined;
}

/** The words of a name, even if they are run together as in "pulocationid". @param {string} name */
function separateWords(name) {
  const pieces = withPhrasesJoined(wordsOf(name)).flatMap((word) => {
    const known = word.match(KNOWN_WORD) ?? [];
    return known.join("") === word ? known : [word];
  });
  const words = withEndBesideAPlace(pieces);
  return stopIsAPlace(words) ? words.with(words.indexOf("stop"), "station") : words;
}

/** Join two words that name an end together, as "tap in" does. @param {string[]} words */
function withPhrasesJoined(words) {
  /** @type {string[]} */
  const joined = [];
  for (const word of words) {
    const continues = joined.length > 0 && word.length > 1 && isSide(joined.at(-1) + word);
    joined.push(continues ? joined.pop() + word : word);
  }
  return joined;
}

/** "On" and "off" are ends in "On Stop", but not in "on time". @param {string[]} words */
function withEndBesideAPlace(words) {
  for (const [side, sideWords] of Object.entries(VOCABULARY.beside_a_place)) {
    const others = words.filter((word) => !sideWords.includes(word));
    const meanings = others.map((word) => (word === "stop" ? "place" : meaningOf(word)));
    const isPlace = meanings.includes("place") && meanings.every((one) => OF_A_PLACE.includes(one));
    if (others.length < words.length && isPlace) return [side, ...others];
  }
  return words;
}

/** It is in "from_stop_id" and "transfer_stop". In "stop time" it is the end of the trip.
 * @param {string[]} words */
function stopIsAPlace(words) {
  if (!words.includes("stop")) return false;
  const others = words.toSpliced(words.indexOf("stop"), 1).filter((word) => /\D/.test(word));
  if (others.some(isSide)) return true;
  const meanings = others.map(meaningOf);
  const allowed = ["unknown", "id", "name", "filler"];
  return meanings.includes("unknown") && meanings.every((one) => allowed.includes(one));
}

/** @param {string} word */
function meaningOf(word) {
  return MEANING.get(word) ?? "unknown";
}

/** @param {string} word */
function isSide(word) {
  return meaningOf(word) in END_AT;
}

/** "EndStation Id" gives end, station, id. @param {string} name @returns {string[]} */
export function wordsOf(name) {
  const spaced = name.replace(/([a-z])(?=[A-Z])/g, "$1 ");
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}
