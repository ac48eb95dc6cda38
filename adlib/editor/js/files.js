// Files in and out. None of them leaves the browser.

import { at, Refusal } from "./city.js";
import { MOST_BYTES, readCsv, writeCsv } from "./csv.js";
import { decode } from "./text.js";

/** @import { Session } from "./session.js" */

const SVG = "http://www.w3.org/2000/svg";
const LOOKS =
  "fill stroke stroke-width stroke-dasharray stroke-linejoin stroke-linecap opacity paint-order font-family font-size font-weight text-anchor".split(
    " ",
  );

/** @param {Session} session @param {File} file */
export async function openCsv(session, file) {
  const bytes = file.size <= MOST_BYTES && (await file.arrayBuffer().catch(() => null));
  session.attempt(() => {
    const { city, receipt, notes } = at(file.name, () => {
      if (bytes === null) throw new Refusal("It cannot be opened. Choose it again.");
      if (!bytes)
        throw new Refusal(`It is over ${MOST_BYTES / 1e6} MB. Use adlib.read_network in Python.`);
      return readCsv(decode(bytes));
    });
    session.load({ ...city, cost: session.city.cost, bid: session.city.bid });
    const lines = [`${file.name}: ${city.places.length} locations.`, ...receipt, notes.join(" ")];
    session.message.text = lines.join("\n").trim();
  });
}

/** @param {string} name @param {string} type @param {string} text */
function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Session} session */
export function saveCsv(session) {
  const { places, arcs, cost } = session.city;
  if (!arcs.some((arc) => arc.demand > 0))
    throw new Refusal("There is no arc to save. Draw one first.");
  download("city.csv", "text/csv", writeCsv(session.city));
  const lonely = places.length - new Set(arcs.flatMap((arc) => [arc.from, arc.to])).size;
  const lost = lonely ? `, or locations with no arc (${lonely})` : "";
  session.message.text = `Saved city.csv. It does not hold the cost of ${cost}${lost}.`;
}

/** Other programs know neither the page's style sheet nor its way of mixing colours.
 * @param {string} value */
function plainColour(value) {
  const parts = value.match(/^color\(srgb (\S+) (\S+) (\S+)\)/)?.slice(1);
  return parts ? `rgb(${parts.map((x) => Math.round(255 * Number(x))).join(",")})` : value;
}

/** The city and its circuit side by side. @param {HTMLElement} root */
export function savePicture(root) {
  const pictures = [...root.querySelectorAll("svg")];
  const { width, height: top } = pictures[0].viewBox.baseVal;
  const figures = [...root.querySelectorAll(".totals > span")].map((span) => span.textContent);
  const keys = pictures.map((picture) => picture.nextElementSibling?.getAttribute("data-words"));
  const caption = [figures.join(". "), ...keys];
  const height = top + 16 * caption.length + 10;
  const sheet = document.createElementNS(SVG, "svg");
  const paper = sheet.appendChild(document.createElementNS(SVG, "rect"));
  sheet.setAttribute("viewBox", `0 0 ${pictures.length * width} ${height}`);
  for (const node of [sheet, paper]) {
    node.setAttribute("width", String(pictures.length * width));
    node.setAttribute("height", String(height));
  }
  paper.setAttribute("fill", getComputedStyle(root).backgroundColor);
  pictures.forEach((picture, k) => {
    const group = sheet.appendChild(document.createElementNS(SVG, "g"));
    group.setAttribute("transform", `translate(${k * width})`);
    for (const mark of picture.querySelectorAll("path, circle, text")) {
      const [copy, style] = [
        group.appendChild(/** @type {Element} */ (mark.cloneNode(true))),
        getComputedStyle(mark),
      ];
      copy.removeAttribute("style");
      copy.removeAttribute("class");
      for (const name of LOOKS) copy.setAttribute(name, plainColour(style.getPropertyValue(name)));
      if (mark.tagName === "text") {
        // Few programs can paint a stroke behind its letters, so a second copy goes on top.
        /** @type {Element} */ (group.appendChild(copy.cloneNode(true))).setAttribute(
          "stroke",
          "none",
        );
      }
    }
  });
  caption.forEach((words, k) => {
    const line = sheet.appendChild(document.createElementNS(SVG, "text"));
    const looks = {
      x: 8,
      y: top + 14 + 16 * k,
      fill: getComputedStyle(root).color,
      "font-size": 11,
      "font-family": "Arial, sans-serif",
    };
    for (const [name, value] of Object.entries(looks)) line.setAttribute(name, String(value));
    line.textContent = words ?? "";
  });
  download("city.svg", "image/svg+xml", new XMLSerializer().serializeToString(sheet));
}
