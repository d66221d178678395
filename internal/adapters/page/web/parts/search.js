// Finds a node, link or service by name. The key / leads here.

import { go } from "../core/address.js";
import { fill, h, icon } from "../core/dom.js";
import { ends } from "../core/format.js";
import { twin } from "../core/twin.js";

const most = 8;

/** Folds case and accents, so that "zurich" finds Zürich. @param {string} text */
export const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** @param {string} text */
function find(text) {
  const words = folded(text).split(/\s+/).filter(Boolean), { head, links, services } = twin.shown;
  if (!words.length) return [];
  const found = [
    ...head.nodes.map((node) => ({ kind: "node", id: node.name, about: "" })),
    ...[...links.keys()].map((id) => ({ kind: "link", id, about: "" })),
    ...[...services.values()].map((service) => ({ kind: "service", id: service.id, about: ends(service) })),
  ].filter(({ id, about }) => {
    const known = folded(`${id} ${about}`);
    return words.every((word) => known.includes(word));
  });
  const isExact = (/** @type {{id: string}} */ one) => folded(one.id) === words.join(" ");
  return [...found.filter(isExact), ...found.filter((one) => !isExact(one))].slice(0, most);
}

export function searchBox() {
  const list = h("ul", { id: "found", role: "listbox", hidden: true });
  const input = h("input", {
    id: "search", type: "search", placeholder: "Node, link or service", autocomplete: "off", role: "combobox",
    "aria-label": "Search", "aria-controls": "found", "aria-expanded": "false",
  });
  let found = find(""), cursor = 0;

  /** @param {number} i */
  function choose(i) {
    if (!found[i]) return;
    go({ [found[i].kind]: found[i].id });
    input.value = "";
    update();
  }
  function draw() {
    list.hidden = !input.value.trim() || document.activeElement !== input;
    input.setAttribute("aria-expanded", String(!list.hidden));
    input.setAttribute("aria-activedescendant", found.length ? `found-${cursor}` : "");
    fill(list, found.map(({ kind, id, about }, i) => h("li", { id: `found-${i}`, role: "option", "aria-selected": String(i === cursor), onclick: () => choose(i) },
      h("span", null, id), h("small", null, about || kind))), !found.length && h("li", "note", "Nothing goes by that name."));
  }
  function update() {
    [found, cursor] = [find(input.value), 0];
    draw();
  }

  input.oninput = input.onfocus = update;
  input.onblur = draw;
  list.onmousedown = (event) => event.preventDefault(); // or the list would close before the click
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Enter") choose(cursor);
    if (!step || !found.length) return;
    event.preventDefault();
    cursor = (cursor + step + found.length) % found.length;
    draw();
  };
  return h("div", "search", icon("M9 15A6 6 0 1 0 9 3a6 6 0 0 0 0 12zM13.5 13.5L17 17"), input, h("kbd", null, "/"), list);
}
