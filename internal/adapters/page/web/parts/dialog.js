// Forms in a modal dialog. What the server turns down is shown in the form, which stays open.

import { go } from "../core/address.js";
import { asProblem, get, on } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { number, route } from "../core/format.js";
import { button, iconButton, table } from "./widgets.js";

/**
 * @param {object} form
 * @param {string} form.title
 * @param {Child} form.body
 * @param {string} [form.action] the button's label; without one, the dialog only tells
 * @param {boolean} [form.danger]
 * @param {boolean} [form.modal] whether there is no way round it
 * @param {(values: Record<string, string>) => Promise<unknown>} [form.submit]
 */
export function ask({ title, body, action, danger, modal, submit }) {
  const outcome = h("div", { role: "alert" }), confirm = h("button", danger ? "danger solid" : "primary", action);
  const form = h("form", null, h("h2", null, title), body, outcome,
    h("div", "buttons", !modal && button(action ? "Cancel" : "Close", () => dialog.close()), action && confirm));
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { "aria-label": title, closedby: modal && "none" }, form);
  dialog.onclose = () => dialog.remove();
  form.onsubmit = async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    fill(outcome);
    try {
      await submit?.(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()])));
      dialog.close();
    } catch (error) {
      fill(outcome, await explain(error, () => dialog.close()));
      const culprit = form.elements.namedItem(asProblem(error).field ?? "");
      confirm.disabled = false;
      (culprit instanceof HTMLElement ? culprit : confirm).focus();
    }
  };
  document.body.appendChild(dialog).showModal();
}

/** Runs what needs no form, and opens a dialog only if it fails. @param {string} title @param {() => Promise<unknown>} work */
export async function attempt(title, work) {
  try {
    await work();
  } catch (error) {
    ask({ title, body: await explain(error, () => document.querySelector("dialog")?.close()) });
  }
}

/** A refusal is an event, which knows the routes that were tried and what stood in their way. @param {unknown} error @param {() => void} leave */
async function explain(error, leave) {
  const { status, reason, message, seq } = asProblem(error);
  const recorded = seq && (await get(on("/audit"), { since: seq, until: seq }).catch(() => undefined));
  /** @type {{route: string[], km: number, reason: string, needed_slices?: number, widest_slices?: number, bottleneck?: string}[]} */
  const tried = recorded?.events?.[0]?.data?.tried ?? [];
  /** @param {string} link */
  const show = (link) => button(link, () => (leave(), go({ view: "spectrum", link })), "link");
  const bottleneck = tried.find((one) => one.bottleneck)?.bottleneck;
  return h("div", "problem",
    status === 409 && h("b", null, `Refused: ${reason}`),
    bottleneck ? h("p", null, "The bottleneck is link ", show(bottleneck), ".") : h("p", null, message),
    bottleneck && table(["Route tried", "#km", "Lacks", "Bottleneck"], tried.map((one) => ({
      cells: [route(one), number(one.km), one.reason === "spectrum" ? `${one.needed_slices} slices; widest gap ${one.widest_slices ?? 0}` : one.reason, one.bottleneck && show(one.bottleneck)],
    }))));
}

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
