// Look at a city that was read, for what no real city has, as adlib/readers/inspection.py does.

import { couldBeTimeOfDay } from "./names.js";

/** @import { Arc, City } from "./city.js" */

const ROUNDING = 0.07; // the share by which a total may differ from the sum of its rounded parts
const LARGEST_TOTAL = 2; // a total may also count trips within a place, or be a forecast
const SHARE_THAT_ADDS_UP = 0.9;
const LEAP = 10; // a time is far beyond the rest if it is this many times the one before
const CODE = /^9{3,12}$/;
const LEAP_TO_A_CODE = 2;

/** The last line of a receipt. @param {City} city */
export function busiestArc({ places, arcs }) {
  const { from, to, demand, time } = arcs.reduce((a, b) => (b.demand > a.demand ? b : a));
  const shown = demand >= 1000 ? Math.round(demand).toLocaleString("en") : +demand.toPrecision(6);
  const trips = shown === 1 ? "1 trip" : `${shown} trips`;
  const ends = `from ${places[from].name} to ${places[to].name}`;
  return `Busiest arc: ${trips} ${ends}, travel time ${+time.toPrecision(3)}.`;
}

/** A note on each thing that looks wrong. @param {City} city
 * @param {Map<string, number>} within the trips within each place, which a total may count */
export function doubtsOfCity(city, within) {
  const names = city.places.map(({ name }) => name);
  const arcs = city.arcs.filter((arc) => arc.demand > 0);
  const loops = names
    .map((name, k) => ({ from: k, to: k, demand: within.get(name) ?? 0, time: 0, ad: 0 }))
    .filter((loop) => loop.demand > 0);
  return [...totals(names, arcs, loops), ...longTimes(names, arcs), ...noCycle(arcs)];
}

/** A bare "time" may say when the trips were made, as in adlib/readers/tables/lists.py.
 * @param {string} name the column's @param {number[]} cells */
export function doubtsOfClock(name, cells) {
  const times = cells.filter((time) => time > 0 && time < Infinity);
  const areYears = times.every((time) => Number.isInteger(time) && time >= 1950 && time <= 2100);
  const areQuarterHours = times.every(
    (time) => time >= 400 && time < 2500 && [0, 15, 30, 45].includes(time % 100),
  );
  if (!couldBeTimeOfDay(name) || !(areYears || areQuarterHours)) return [];
  return [
    `“${name}” was read as the travel time, but it may be the time of day or a date, as it holds ` +
      `only numbers such as ${times[0]}. If it is the travel time, name it travel_time.`,
  ];
}

/** A row of totals sends each place what all the others send it. A column receives likewise.
 * @param {string[]} names @param {Arc[]} arcs @param {Arc[]} loops */
function totals(names, arcs, loops) {
  const row = addsUp(names.length, arcs, "from", "to");
  const column = addsUp(names.length, arcs, "to", "from");
  const wholeRow = addsUp(names.length, [...arcs, ...loops], "from", "to");
  const wholeColumn = addsUp(names.length, [...arcs, ...loops], "to", "from");
  const sends = new Set(arcs.map((arc) => arc.from));
  const receives = new Set(arcs.map((arc) => arc.to));

  // A hub can be roughly a sum by chance, but hardly both ways, and it has rides both ways.
  const found = names.filter((_, k) => {
    if (wholeRow.exact[k] || wholeColumn.exact[k]) return true;
    if (names.length === 3 && isTotalOfTwo(k, arcs)) return true;
    if (row.exact[k] || column.exact[k] || (row.rough[k] && column.rough[k])) return true;
    return (row.rough[k] && !receives.has(k)) || (column.rough[k] && !sends.has(k));
  });
  return found.map(
    (name) =>
      `The trips of “${name}” are about the sum of all the others. ` +
      "If it is a total and no place, remove its rows.",
  );
}

/** With just two real places, a total repeats their two demands in its row and its column.
 * @param {number} total @param {Arc[]} arcs */
function isTotalOfTwo(total, arcs) {
  const [a, b] = [0, 1, 2].filter((k) => k !== total);
  const trips = [0, 1, 2].map(() => [0, 0, 0]);
  for (const { from, to, demand } of arcs) trips[from][to] = demand;
  const there = trips[a][total] === trips[a][b] && trips[a][b] === trips[total][b];
  const back = trips[b][total] === trips[b][a] && trips[b][a] === trips[total][a];
  return arcs.length === 6 && there && back && trips[a][b] !== trips[b][a];
}

/** Which places have, with nearly every partner, the sum of what the other places have with it.
 * @param {number} size @param {Arc[]} arcs @param {"from" | "to"} own @param {"from" | "to"} other */
function addsUp(size, arcs, own, other) {
  const arcsOfPartner = Array(size).fill(0);
  const demandOfPartner = Array(size).fill(0);
  for (const arc of arcs) {
    arcsOfPartner[arc[other]] += 1;
    demandOfPartner[arc[other]] += arc.demand;
  }

  const shared = arcsOfPartner.filter((count) => count >= 2).length;

  const isWithin = (/** @type {number} */ most) => {
    const partners = arcsOfPartner.map((count) => (count >= 2 ? shared - 1 : shared)); // not itself
    const matches = Array(size).fill(0);
    for (const arc of arcs) {
      const others = demandOfPartner[arc[other]] - arc.demand;
      if (arc.demand < (1 - ROUNDING) * others || arc.demand > most * others) continue;
      // To match a single other arc is no evidence, though to differ from it counts against.
      if (arcsOfPartner[arc[other]] >= 3) matches[arc[own]] += 1;
      else partners[arc[own]] -= 1;
    }
    return matches.map((count, k) => count >= 2 && count >= SHARE_THAT_ADDS_UP * partners[k]);
  };
  return { exact: isWithin(1 + ROUNDING), rough: isWithin(LARGEST_TOTAL) };
}

/** Such a time is usually a code for "no path", as 999999 is.
 * @param {string[]} names @param {Arc[]} arcs */
function longTimes(names, arcs) {
  const times = [...new Set(arcs.map((arc) => arc.time))].sort((a, b) => a - b);
  const longestUsual = times.slice(0, -1).find((time, k) => {
    if (CODE.test(String(times[k + 1])) && times[k + 1] / time >= LEAP_TO_A_CODE) return true;
    // One or two times are a poor guide to what is usual, so a leap from them must be far larger.
    const shorter = k + 1;
    const leap = shorter >= 3 ? LEAP : LEAP ** 2;
    return times[k + 1] / time >= leap && 2 * shorter >= times.length;
  });
  if (longestUsual === undefined) return [];
  const { from, to, time } = arcs.reduce((a, b) => (b.time > a.time ? b : a));
  return [
    `The travel time of ${names[from]} → ${names[to]} is ${time}, far beyond the rest, which ` +
      `end at ${longestUsual}. If it is a code for no path, give the true time or remove the row.`,
  ];
}

/** @param {Arc[]} arcs */
function noCycle(arcs) {
  // An arc is on no cycle if nothing leads on from it. Drop those until none is left to drop.
  let [left, before] = [arcs, Infinity];
  while (left.length < before) {
    before = left.length;
    const origins = new Set(left.map((arc) => arc.from));
    left = left.filter((arc) => origins.has(arc.to));
  }
  if (left.length) return [];
  return [
    "No arc can run, because none lies on a cycle: no vehicle could come back. Label the two " +
      "ends alike, and give both directions of each pair.",
  ];
}
