// The boxes in which a reader types, and the buttons that select by name.

import { arcName, changeArc, checked, Refusal } from "./city.js";
import { button, h } from "./dom.js";
import { toNumber } from "./numbers.js";

/** @import { City, Field } from "./city.js" */
/** @import { Session } from "./session.js" */

/** What is refused goes back to what it was.
 * @param {Session} session @param {string} label @param {string} value
 * @param {(text: string) => City} changed @param {Record<string, any>} [props] */
export function textBox(session, label, value, changed, props) {
  const onchange = (/** @type {any} */ { target }) => {
    session.attempt(() => session.commit(changed(target.value)));
    target.value = target.dataset.value;
    // The reader left the box for a button, whose own outcome must not hide a refusal.
    session.lingers = session.message.bad && document.activeElement !== target;
  };
  return h("input", {
    type: "text",
    "aria-label": label,
    value,
    "data-value": value,
    onchange,
    autocomplete: "off",
    ...props,
  });
}

/** @param {Session} session @param {Field} field @param {string} label
 * @param {number} [arc] none for the cost and the bid */
export function numberBox(session, field, label, arc = -1) {
  /** @type {Partial<Record<Field, number>>} */
  const owner = session.city.arcs[arc] ?? session.city;
  const changed = (/** @type {string} */ typed) => {
    const text = typed.trim() || (field === "ad" ? "0" : "");
    if (/^[1-9]\d{0,2},\d{3}$/.test(text)) {
      throw new Refusal(
        `“${text}” could be thousands. Write ${text.replace(",", "")} or ${text.replace(",", ".")}.`,
      );
    }
    const change = { [field]: checked(field, toNumber(text, ".,"), text) };
    return arc < 0 ? { ...session.city, ...change } : changeArc(session.city, arc, change);
  };
  const value = String(+(owner[field] ?? 0).toPrecision(6));
  return textBox(session, label, value, changed, { inputmode: "decimal", class: "number" });
}

/** @param {Session} session @param {Field} field @param {string} label @param {number} [arc] */
export function numberField(session, field, label, arc) {
  return h(
    "label",
    { class: "field" },
    h("span", {}, label),
    numberBox(session, field, label, arc),
  );
}

/** @param {Session} session @param {"arc" | "place"} kind @param {number} index
 * @param {boolean} [revealing] whether it is so far from the inspector that it should go there */
export function nameButton(session, kind, index, revealing = false) {
  const name = kind === "arc" ? arcName(session.city, index) : session.city.places[index].name;
  const select = () =>
    session.attempt(() => Object.assign(session, { revealing }).select({ kind, index }));
  return button(name, select, {
    class: "name",
    "aria-pressed": String(session.selected(kind) === index),
  });
}
