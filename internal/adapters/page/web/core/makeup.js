// What a service is made of: its lightpaths as numbered pieces, and what happens at their nodes.

import { pieceNoun, rate, size } from "./format.js";

/** @import { Network } from "./network.js" */

/**
 * @typedef {object} Piece
 * @property {Lightpath} lightpath
 * @property {number} number from 1
 * @property {string} hue a class
 * @property {string} name such as "part 2"
 * @property {string} brief what sets it apart on the map
 *
 * @typedef {object} Stop what is done to the signal at a node
 * @property {string} node
 * @property {"function" | "converter" | "regenerator" | "border" | "source" | "drop"} kind
 * @property {string} text
 * @property {number} [units] of a function
 * @property {number} [before] the number of the segment that it precedes
 */

/** Neighbours in this order are easy to tell apart. */
const hues = [0, 2, 1, 5, 4, 3];

/** The node that sends, and then those that receive. @param {Lightpath} lightpath */
export const endsOf = ({ route = [], links, drops = [] }) => (links ? [links[0][0], ...drops] : [route[0], route[route.length - 1]]);

/** None for a service that one lightpath carries, or either of two. @param {Network} net @param {string} id @returns {Piece[]} */
export function piecesOf(net, id) {
  const service = net.services.get(id), shape = service?.shape;
  if (!shape) return [];
  return net.of(id).map((lightpath, i) => ({
    lightpath, number: i + 1, hue: `hue-${hues[i % hues.length]}`, name: `${pieceNoun(service)} ${i + 1}`,
    brief: shape !== "parts" ? "" : lightpath.gbps ? rate(lightpath.gbps) : size(lightpath),
  }));
}

/** In the order in which the signal meets them. @param {Network} net @param {string} id @returns {Stop[]} */
export function stopsOf(net, id) {
  const service = net.services.get(id), lightpaths = net.of(id);
  if (service?.shape === "segments" && lightpaths.length) return junctions(net, service, lightpaths);
  if (!service?.destinations) return [];
  /** @type {Stop[]} */
  const drops = [...new Set(lightpaths.flatMap((lp) => endsOf(lp).slice(1)))].map((node) => ({ node, kind: "drop", text: "drop" }));
  return [{ node: service.from ?? "", kind: "source", text: "source" }, ...drops];
}

/** @param {Network} net @param {Service} service @param {Lightpath[]} segments */
function junctions(net, { claims = [], chain }, segments) {
  const functions = claims.filter((claim) => claim.kind === "function"), nodes = [...segments.map((lp) => endsOf(lp)[0]), endsOf(segments[segments.length - 1])[1]];
  return nodes.flatMap((node, i) => {
    /** @type {Stop[]} */
    const here = [];
    for (; functions[0]?.at === node; functions.shift()) here.push({ node, kind: "function", text: functions[0].name ?? "", units: functions[0].units, before: i + 1 });
    if (here.length || i === 0 || i === segments.length) return here;
    const domain = net.head.nodes.find((site) => site.name === node)?.domain ?? "default";
    const kind = claims.some((claim) => claim.kind === "converter" && claim.at === domain) ? "converter" : chain ? "border" : "regenerator";
    return [/** @type {Stop} */ ({ node, kind, text: kind, before: i + 1 })];
  });
}
