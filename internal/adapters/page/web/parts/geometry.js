// Where a map's nodes and lines lie, in pixels.

import { set } from "../core/dom.js";
import { clamp } from "../core/format.js";
import { lengthOf } from "./overlay.js";

/** @import { Line, Pin } from "./netmap.js" */

/** How far from a node or line the pointer still hits it. */
const reach = 10;

/**
 * The greatest scale at which each node has room for its name between itself and the map's side.
 * @param {Pin[]} pins @param {number} middle of their homes @param {number} width of the map
 */
export function scaleAcross(pins, middle, width) {
  return pins.reduce((scale, { name, home }) => {
    const margin = Math.max(70, Math.min(9 * name.length + 16, width / 3));
    return Math.min(scale, Math.max(width / 2 - margin, 30) / (Math.abs(home.x - middle) || 1e-9));
  }, Infinity);
}

/** Bows the lines of a bundle apart, and staggers their labels. @param {Line} line */
export function bend(line) {
  const { a, b, bundle } = line, length = lengthOf(line) || 1, rank = bundle.indexOf(line) - (bundle.length - 1) / 2;
  const bow = (rank * clamp(length / (4 * bundle.length), 3, 14)) / length, dx = (a.y - b.y) * bow, dy = (b.x - a.x) * bow;
  /** @param {number} t */
  const along = (t) => ({ x: a.x + t * (b.x - a.x) + 4 * t * (1 - t) * dx, y: a.y + t * (b.y - a.y) + 4 * t * (1 - t) * dy });
  [line.middle, line.labelAt] = [along(0.5), along(0.5 + (0.5 * rank) / bundle.length)];
  set(line.path, "d", `M${a.x} ${a.y}${bow ? `Q${line.middle.x + dx} ${line.middle.y + dy} ` : "L"}${b.x} ${b.y}`);
}

/**
 * The node or else the link at a point, or near it: a thin line is hard to hit.
 * @param {Point} p @param {Iterable<Pin>} pins @param {Iterable<Line>} lines @returns {{node?: string, link?: string}}
 */
export function nearest(p, pins, lines) {
  let found = {}, least = reach;
  for (const pin of pins) {
    const away = Math.hypot(pin.x - p.x, pin.y - p.y);
    if (away < least) [found, least] = [{ node: pin.name }, away];
  }
  if (least < reach) return found;
  for (const { id, a, b, middle } of lines) {
    const away = Math.min(distance(p, a, middle), distance(p, middle, b));
    if (away < least) [found, least] = [{ link: id }, away];
  }
  return found;
}

/** From a point to a segment. @param {Point} p @param {Point} a @param {Point} b */
function distance(p, a, b) {
  const dx = b.x - a.x, dy = b.y - a.y, along = clamp(((p.x - a.x) * dx + (p.y - a.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(p.x - a.x - along * dx, p.y - a.y - along * dy);
}
