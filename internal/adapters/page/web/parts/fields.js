// The fields of a form.

import { h } from "../core/dom.js";
import { button, iconButton } from "./widgets.js";

/** @param {string} label @param {string} name @param {Record<string, any>} [props] @param {string[]} [suggestions] */
export function field(label, name, props = {}, suggestions = undefined) {
  const list = suggestions && `list-${name}`;
  return h("label", "field", h("span", null, label), h("input", { name, list, autocomplete: "off", ...props }),
    suggestions && h("datalist", { id: list }, suggestions.map((value) => h("option", { value }))));
}

/** @param {string} label @param {string} name @param {Record<string, string>} labels by value @param {string} [chosen] */
export const choice = (label, name, labels, chosen) => h("label", "field", h("span", null, label),
  h("select", { name }, Object.entries(labels).map(([value, text]) => h("option", { value, selected: value === chosen }, text))));

/** @param {string} label @param {string} name @param {boolean} [checked] */
export const tick = (label, name, checked) => h("label", "tick", h("input", { type: "checkbox", name, checked }), label);

/** @param {Child[]} fields */
export const row = (...fields) => h("div", "row", fields);

/**
 * Rows of fields that can be added and removed, down to one.
 * @param {string} noun @param {number} initial @param {(suffix: string) => Child} fields of one row, whose names are to end in the suffix
 */
export function repeated(noun, initial, fields) {
  const rows = h("div", "repeated");
  let made = 0;
  function add() {
    /** @type {HTMLElement} */
    const one = h("div", null, fields(`-${++made}`), iconButton(`Remove this ${noun}`, "M5 10h10", () => (one.remove(), more.focus())));
    return rows.appendChild(one);
  }
  const more = button(`Another ${noun}`, () => add().querySelector("input")?.focus(), "link");
  while (made < initial) add();
  return h("div", null, rows, more);
}
