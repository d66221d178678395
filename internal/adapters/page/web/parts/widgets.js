// Small pieces that many views use.

import { href } from "../core/address.js";
import { byID, h, icon } from "../core/dom.js";
import { percent } from "../core/format.js";
import { level } from "../core/network.js";

/** @param {Child} label @param {() => unknown} onclick @param {string} [kind] primary, danger or quiet @param {boolean} [disabled] */
export const button = (label, onclick, kind = "", disabled = false) => h("button", { type: "button", class: kind, onclick, disabled }, label);

/** @param {string} label @param {string} path @param {() => unknown} onclick */
export const iconButton = (label, path, onclick) => h("button", { type: "button", class: "square", title: label, "aria-label": label, onclick }, icon(path));

/** A link to the same page after some changes of the address. @param {Child} label @param {Params} changes */
export const linkTo = (label, changes) => h("a", { href: href(changes) }, label);

/** A status in words, with a colour and a shape of its own. @param {string} word */
export const status = (word) => h("span", `status ${word}`, word);

/** @param {string} title @param {Child} lead @param {Child[]} tools */
export const heading = (title, lead, ...tools) => h("div", "heading", h("div", null, h("h1", null, title), h("p", null, lead)), h("div", "tools", tools));

/** Terms with their values. One that has none is left out. @param {Record<string, Child>} values */
export const facts = (values) => h("dl", "facts", Object.entries(values).map(([term, value]) => (value || value === 0) && [h("dt", null, term), h("dd", null, value)]));

/** @param {string} label @param {Child} value @param {string} [tone] */
export const figure = (label, value, tone = "") => h("div", `figure ${tone}`, h("b", null, value), h("span", null, label));

/** @param {number} share @param {Child} [text] @param {string} [tint] a colour variable */
export const meter = (share, text = percent(share), tint = `load-${level(share)}`) =>
  h("span", "meter", h("span", null, h("i", { style: `width: ${percent(Math.min(share, 1))}; background: var(--${tint})` })), text);

/**
 * A column whose title starts with # holds numbers.
 * @param {string[]} titles @param {{key?: string | number, chosen?: boolean, cells: Child[]}[]} rows
 */
export function table(titles, rows) {
  const align = titles.map((title) => (title.startsWith("#") ? "number" : null));
  return h("table", null,
    h("thead", null, h("tr", null, titles.map((title, i) => h("th", { scope: "col", class: align[i] }, title.replace(/^#/, ""))))),
    h("tbody", null, rows.map(({ key, chosen, cells }) => h("tr", { "data-key": key, class: chosen && "chosen" }, cells.map((cell, i) => h("td", align[i], cell))))));
}

/** @param {string} title @param {Child[]} content */
export const section = (title, ...content) => h("section", { "data-key": title }, h("h3", null, title), content);

/** Links to the first few of some services. @param {string[]} ids */
export const serviceLinks = (ids) => [ids.slice(0, 3).map((id, i) => [i > 0 && ", ", linkTo(id, { service: id })]), ids.length > 3 && ` and ${ids.length - 3} more`];

/** @param {Child[]} text */
export const note = (...text) => h("p", "note", text);

/** What stands in for an answer that has not come. @param {{error: string}} query */
export const waiting = (query) => (query.error ? h("p", { class: "note bad", role: "alert" }, query.error) : note("Loading…"));

/** @param {Record<string, string>} labels by value @param {string} chosen @param {(value: string) => void} choose @param {string} [name] */
export function select(labels, chosen, choose, name) {
  /** @param {Event} event */
  const onchange = (event) => choose(/** @type {HTMLSelectElement} */ (event.target).value);
  return h("select", { onchange, "aria-label": name },
    Object.entries(labels).map(([value, label]) => h("option", { value, selected: value === chosen }, label)));
}

/** @param {[string, string][]} entries a class for each swatch, and its meaning */
export const legend = (entries) => h("ul", "legend", entries.map(([swatch, meaning]) => h("li", null, h("i", `swatch ${swatch}`), meaning)));

/** @type {[string, string][]} */
export const loadSteps = [["load-0", "under 20%"], ["load-1", "20–40"], ["load-2", "40–60"], ["load-3", "60–80"], ["load-4", "80% or more"]];

/** Says for a few seconds what has been done. @param {string} text @param {string} [tone] */
export function toast(text, tone = "") {
  const shown = byID("toasts").appendChild(h("div", `toast ${tone}`, text));
  setTimeout(() => shown.remove(), tone ? 12_000 : 5000);
}
