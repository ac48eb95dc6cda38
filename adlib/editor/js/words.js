// What the words in a column's name mean, as in adlib/readers/text/roles.py.

import { VOCABULARY } from "./vocabulary.js";

/** @type {Record<string, string>} */
const END_AT = { start: "origin", end: "destination" };
/** What "on" and "off" stand for. @type {Record<string, string>} */
const PLAIN_WORD = { start: "board", end: "alight" };
const OF_A_PLACE = ["name", "id", "place"];
const MEANING = new Map(
  Object.entries(VOCABULARY.meanings).flatMap(([meaning, words]) =>
    words.map((word) => [word, meaning]),
  ),
);
const LONGEST_FIRST = [...MEANING.keys()]
  .filter((word) => word.length > 1)
  .sort((a, b) => b.length - a.length);
const LONGEST_RUN = 60; // letters; no longer word is looked into for others
const UNITS = ["seconds", "minutes", "hours", "milliseconds"];
const TRIP_WORDS = ["trip", "ride", "journey"]; // these make "Trip Time" a duration

/** Whether a word is unknown, or speaks of a time, as in "start_time_zone". @param {string} name */
export function hasWordOfNoPlace(name) {
  return separateWords(name).some(
    (word) => isUnknown(word) || ["time", "date"].includes(meaningOf(word)),
  );
}

/** @param {string} word */
function isUnknown(word) {
  return !MEANING.has(word) && /\D/.test(word);
}

/** Whether the word for an end could as well head a count, as "boardings" does.
 * @param {string} name */
export function mayCountRiders(name) {
  return separateWords(name).some(
    (word) => isSide(word) && !VOCABULARY.first_choice.ends.includes(word),
  );
}

/** What a column's name says that it holds. "Other" is a moment or a coordinate.
 * @param {string} name @returns {string | undefined} an end, "duration" or "other" */
export function roleOf(name) {
  if (!/\p{L}/u.test(name)) return undefined;
  const words = separateWords(name);
  const meanings = new Set(words.map(meaningOf));
  meanings.delete("filler");
  const sides = Object.keys(END_AT).filter((side) => meanings.has(side));
  if (sides.length !== 1) return words.some(isUnknown) ? undefined : ofWholeTrip(words, meanings);

  if (meanings.has("latitude") || meanings.has("longitude")) return "other";
  if (OF_A_PLACE.some((one) => meanings.has(one)) || meanings.size === 1) return END_AT[sides[0]];
  return meanings.has("time") || meanings.has("date") ? "other" : undefined;
}

/** @param {string[]} words @param {Set<string>} meanings */
function ofWholeTrip(words, meanings) {
  const namesATrip = words.some((word) => TRIP_WORDS.includes(word));
  const aboutATrip = namesATrip && !["start", "date", "id"].some((one) => meanings.has(one));
  const isALength = UNITS.some((unit) => meanings.has(unit)) || words.includes("time");
  if (meanings.has("duration") || (aboutATrip && isALength)) return "duration";
  return meanings.size === 1 && meanings.has("time") ? "other" : undefined;
}

/** The words of a name, even if they are run together as in "pulocationid". @param {string} name */
function separateWords(name) {
  const pieces = withPhrasesJoined(wordsOf(name)).flatMap((word) => knownPieces(word) ?? [word]);
  const words = withEndBesideAPlace(pieces);
  return stopIsAPlace(words) ? words.with(words.indexOf("stop"), "station") : words;
}

/** The known words that spell this one, if any. "endstation" does not start with "ends".
 * @param {string} word @param {Set<string>} [failed] the endings that were tried already
 * @returns {string[] | undefined} */
function knownPieces(word, failed = new Set()) {
  if (!word) return [];
  if (word.length > LONGEST_RUN || failed.has(word) || /^\d/.test(word)) return undefined;
  for (const piece of LONGEST_FIRST.filter((known) => word.startsWith(known))) {
    const rest = knownPieces(word.slice(piece.length), failed);
    if (rest) return [piece, ...rest];
  }
  failed.add(word);
  return undefined;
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
    if (others.length < words.length && isPlace) return [PLAIN_WORD[side], ...others];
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
