// The workbench as a whole. The site calls mount(), and anywidget calls render().

import { Address } from "./address.js";
import { BLANK, pack, unpack } from "./city.js";
import { patch } from "./dom.js";
import { listen } from "./gestures.js";
import { Session } from "./session.js";
import { view } from "./view.js";

/** @import { City } from "./city.js" */
/** @import { Outline } from "./picture.js" */
/** @import { Shelf } from "./view.js" */
/** What Python supplies: each example's key, title and packed city, the maps of zones, and
 * the receipt of the first city, which may be empty.
 * @typedef {{examples: [string, string, unknown][], outlines: [string, Outline][],
 *   receipt: string[]}} Library */

/** @param {Library} library @returns {Shelf} */
function shelfOf(library) {
  /** @type {Shelf} */
  const shelf = { examples: new Map(), titles: [], outlines: new Map(library.outlines) };
  for (const [key, title, city] of library.examples.concat([
    ["blank", "A blank page", pack(BLANK)],
  ])) {
    shelf.examples.set(key, unpack(city));
    shelf.titles.push([key, title]);
  }
  return shelf;
}

/** @param {HTMLElement} root @param {Shelf} shelf @param {City} city @param {() => void} drawn */
function start(root, shelf, city, drawn) {
  const session = new Session(city, () => {
    const focused = root.contains(document.activeElement);
    // A ranking keeps its height while it is found again, or all below it would jump.
    for (const list of root.querySelectorAll("[data-ranking]"))
      list.setAttribute("style", `--height:${list.getBoundingClientRect().height}px`);
    patch(root, view(root, session, shelf));
    const inspector = /** @type {HTMLElement} */ (root.querySelector(".inspector"));
    // The keys must not be lost with the control that had them.
    if (session.revealing || (focused && !root.contains(document.activeElement)))
      inspector.focus({ preventScroll: true });
    if (session.revealing) inspector.scrollIntoView({ block: "start" });
    session.revealing = false;
    if (session.study) root.dataset.payoff = String(session.study.best.payoff);
    else delete root.dataset.payoff;
    drawn();
  });
  root.replaceChildren();
  listen(root, session);
  return session;
}

/** In the site, the address holds the city. @param {HTMLElement} root @param {Library} library
 * @param {unknown} packed the city to show if the address has none */
export async function mount(root, library, packed) {
  const shelf = { ...shelfOf(library), copyLink: () => address.copy() };
  const session = start(root, shelf, unpack(packed), () => address.notice());
  const address = new Address(session, shelf.examples);
  const follow = async () => (await address.follow()) && root.scrollIntoView({ block: "start" });
  addEventListener("hashchange", follow);
  session.message.text = library.receipt.join("\n");
  session.refresh();
  await follow();
  session.past = [];
  session.draw();
  root.dataset.ready = "static";
}

/** In a notebook, Python holds it. @param {{model: any, el: HTMLElement}} widget */
export function render({ model, el }) {
  const root = el.appendChild(document.createElement("div"));
  root.className = model.get("_classes");
  Object.assign(root.dataset, { workbench: "", ready: "kernel", lmSuppressShortcuts: "true" });
  const library = model.get("_library");
  let sent = model.get("_city");
  let stored = unpack(sent);
  const session = start(root, shelfOf(library), stored, () => {
    if (session.city !== stored) {
      stored = session.city;
      sent = pack(stored);
      model.set("_city", sent);
    }
    model.set("_arc", session.selected("arc"));
    model.save_changes();
  });
  const receive = () => {
    if (JSON.stringify(model.get("_city")) === JSON.stringify(sent)) return;
    sent = model.get("_city");
    stored = unpack(sent);
    session.attempt(() => session.load(stored));
  };
  model.on("change:_city", receive);
  session.message.text = library.receipt.join("\n");
  session.refresh();
  return () => model.off("change:_city", receive);
}
