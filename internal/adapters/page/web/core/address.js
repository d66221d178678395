// The address holds all that decides what is shown: #/VIEW?branch=…&at=…&service=…

import { redraw } from "./redraw.js";

const selections = ["service", "link", "node"];
/** What outlives a change of view. Other keys are the view's own. */
const shared = ["view", "branch", "at", "domain", ...selections];

let current = read();
let writing = 0;
/** @type {(() => void)[]} */
const listeners = [];

function read() {
  const [, view, query] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  const params = new URLSearchParams(query);
  params.set("view", view || "map");
  return params;
}

/** @param {Params} changes */
function changed(changes) {
  const next = new URLSearchParams(current);
  for (const key of current.keys()) {
    const leavesView = "view" in changes && changes.view !== current.get("view") && !shared.includes(key);
    if (leavesView || (selections.includes(key) && selections.some((s) => s in changes))) next.delete(key);
  }
  for (const [key, value] of Object.entries(changes)) {
    if (value === null || value === undefined || value === "" || (key === "branch" && value === "main")) next.delete(key);
    else next.set(key, String(value));
  }
  return next;
}

/** Returns a key's value, or "". @param {string} key */
export const param = (key) => current.get(key) ?? "";

export const branch = () => param("branch") || "main";

/** The address after some changes. One selection replaces another. @param {Params} changes */
export function href(changes) {
  const params = changed(changes), view = params.get("view");
  params.delete("view");
  return `#/${view}${params.size ? "?" : ""}${String(params).replaceAll("%3A", ":")}`;
}

/** Goes there, as a step that Back undoes. @param {Params} changes */
export function go(changes) {
  current = changed(changes);
  if (href({}) !== location.hash) history.pushState(null, "", href({}));
  announce();
}

/** Goes there without such a step, for changes that come many a second. @param {Params} changes */
export function slide(changes) {
  current = changed(changes);
  // Browsers ration writes to the history.
  writing ||= window.setTimeout(() => {
    writing = 0;
    history.replaceState(null, "", href({}));
  }, 350);
  announce();
}

/** @param {() => void} listener */
export function onAddress(listener) {
  listeners.push(listener);
}

function announce() {
  listeners.forEach((listener) => listener());
  redraw();
}

addEventListener("popstate", () => {
  current = read();
  announce();
});
