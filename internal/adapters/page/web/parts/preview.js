// What a change would do, and what it would take from the services.

import { h } from "../core/dom.js";
import { count, number, rate, route, size, slot } from "../core/format.js";
import { note } from "./widgets.js";

const mostSteps = 200;

/** @param {any} step */
function stepText({ op, service, request, lightpaths = [], policy, ...step }) {
  const places = lightpaths.map((/** @type {Lightpath} */ lp) => `${route(lp)}, ${slot(lp)}`).join("; ");
  if (policy) return `set ${Object.entries(policy).map(([key, value]) => `${key}=${value}`).join(", ")}`;
  if (op === "topology") return "change the network";
  return [op, service ?? request?.id, op === "resize" && `to ${size(step)}`, places && `${op === "move" ? "to" : "on"} ${places}`].filter(Boolean).join(" ");
}

/** The first of some steps or changes. @template T @param {T[]} all @param {(one: T) => string} text */
export const numbered = (all, text) => [
  h("ol", "steps", all.slice(0, mostSteps).map((one) => h("li", null, text(one)))),
  all.length > mostSteps && note(`And ${number(all.length - mostSteps)} more.`),
];

/** Leaves no service out, however many there are. @param {Loss[]} losses */
export function lossList(losses) {
  if (!losses.length) return h("p", "losses none", "No service goes dark or loses rate.");
  const gbps = losses.reduce((sum, loss) => sum + loss.lost_gbps, 0);
  return h("div", "losses problem",
    h("b", null, `This affects ${count(losses.length, "service")}${gbps ? `, and takes away ${rate(gbps)}` : ""}`),
    h("ul", null, losses.map((loss) => h("li", null, h("b", null, loss.service), ` ${loss.detail}`))));
}

/**
 * The offer to carry out some steps, all or none.
 * @param {Preview} preview @param {object[]} steps @param {string} otherwise what to say if there are none @param {string} [verb]
 * @returns {import("./dialog.js").Offer}
 */
export function stepsOffer({ preview, losses }, steps, otherwise, verb = "Carry out") {
  if (!steps.length) return { token: preview, body: note(otherwise) };
  return {
    token: preview,
    action: `${verb} ${count(steps.length, "step")}`,
    danger: losses.length > 0,
    body: [lossList(losses), note("The steps, which are carried out all or none:"), numbered(steps, stepText)],
  };
}
