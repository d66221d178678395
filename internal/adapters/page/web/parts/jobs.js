// Long work on the server.

import { h } from "../core/dom.js";
import { percent } from "../core/format.js";

/** How far a job has come. A step that counts nothing has a bar with no value. @param {Job} job */
export function progressOf({ state, step, progress }) {
  const text = state === "waiting" ? "Waiting for its turn" : step ? step[0].toUpperCase() + step.slice(1) : "At work";
  return h("div", "progress", h("progress", { value: progress > 0 && progress, "aria-label": text }), h("span", null, text, progress > 0 && `: ${percent(progress)}`));
}
