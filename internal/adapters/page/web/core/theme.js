// Light and dark. The colours are in frame.css; a canvas gets them from here.

import { h } from "./dom.js";
import { redraw } from "./redraw.js";

const system = matchMedia("(prefers-color-scheme: dark)");
// Chromium drops the change event if `matches` has been read since the change, so it is read only then.
let prefersDark = system.matches;
/** @type {Map<string, string>} */
const resolved = new Map();

export const calm = matchMedia("(prefers-reduced-motion: reduce)");

export const theme = () => localStorage.getItem("theme") ?? (prefersDark ? "dark" : "light");

export function toggleTheme() {
  const next = theme() === "dark" ? "light" : "dark";
  if ((next === "dark") === prefersDark) localStorage.removeItem("theme");
  else localStorage.setItem("theme", next);
  apply();
}

/** The present value of a colour variable. @param {string} name */
export function colour(name) {
  let value = resolved.get(name);
  if (!value) {
    const probe = document.body.appendChild(h("i", { style: `color: var(--${name})` }));
    resolved.set(name, (value = getComputedStyle(probe).color));
    probe.remove();
  }
  return value;
}

function apply() {
  document.documentElement.dataset.theme = theme();
  resolved.clear();
  redraw();
}

system.addEventListener("change", ({ matches }) => ((prefersDark = matches), apply()));
apply();
