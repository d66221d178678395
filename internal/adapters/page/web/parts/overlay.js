// What a map draws beside its links and nodes: domains, a service's pieces, and notes at nodes.

import { svg } from "../core/dom.js";
import { level } from "../core/network.js";

/** @import { Piece, Stop } from "../core/makeup.js" */
/** @import { Line, Pin } from "./netmap.js" */

/** @param {Line} line */
export const lengthOf = ({ a, b }) => Math.hypot(b.x - a.x, b.y - a.y);

/** Text on a rounded plate. @param {Point} centre @param {string} text @param {string} [look] */
export function tag({ x, y }, text, look) {
  const width = Math.max(16, 10 + 6.2 * text.length);
  return svg("g", { class: look, transform: `translate(${x} ${y})` }, svg("rect", { x: -width / 2, y: -8, width, height: 16, rx: 8 }), svg("text", { y: 3.5 }, text));
}

/**
 * Draws each piece in its colour, beside the others that share a link, and numbers it on the link with most room.
 * @param {Piece[]} pieces @param {(lightpath: Lightpath) => Line[]} linesOf
 */
export function strands(pieces, linesOf) {
  const routes = pieces.map((piece) => ({ piece, lines: linesOf(piece.lightpath) })).filter(({ lines }) => lines.length);
  /** @type {Map<Line, Piece[]>} */
  const sharing = new Map(), numbered = new Map();
  for (const { piece, lines } of routes) lines.forEach((line) => sharing.set(line, [...(sharing.get(line) ?? []), piece]));
  for (const { piece, lines } of routes) {
    const room = (/** @type {Line} */ line) => lengthOf(line) / (sharing.get(line)?.length ?? 1) / (1 + 9 * (numbered.get(line)?.length ?? 0));
    const best = lines.reduce((a, b) => (room(b) > room(a) ? b : a));
    numbered.set(best, [...(numbered.get(best) ?? []), piece]);
  }
  const paths = [...sharing].flatMap(([line, all]) => all.map((piece, i) => {
    const gap = Math.min(5, 20 / all.length), aside = (gap * (i - (all.length - 1) / 2)) / (lengthOf(line) || 1);
    return svg("path", {
      class: `${piece.hue} ${piece.lightpath.status}`, d: line.path.getAttribute("d"), "stroke-width": all.length > 1 ? 0.75 * gap : 4.5,
      transform: `translate(${(line.a.y - line.b.y) * aside} ${(line.b.x - line.a.x) * aside})`,
    });
  }));
  const tags = [...numbered].flatMap(([{ middle }, all]) => all.map((/** @type {Piece} */ { number, brief, hue }, /** @type {number} */ i) =>
    tag({ x: middle.x, y: middle.y + 19 * (i - (all.length - 1) / 2) }, brief ? `${number} · ${brief}` : String(number), `piece ${hue}`)));
  return { paths, tags };
}

/** Says at each node what is done there, on the side that its name leaves free. @param {Stop[]} stops @param {Map<string, Pin>} pins */
export function stopTags(stops, pins) {
  return [...new Set(stops.map((stop) => stop.node))].map((node) => {
    const pin = pins.get(node), here = stops.filter((stop) => stop.node === node && stop.kind !== "border");
    if (!pin || !here.length) return null;
    const nameIsBelow = pin.label.parentNode && Number(pin.label.getAttribute("y")) > pin.y + 8;
    return tag({ x: pin.x, y: pin.y + (nameIsBelow ? -22 : 22) }, here.map((stop) => stop.text).join(", "), `stop ${here[0].kind}`);
  });
}

/** A ring round a node, filled clockwise from the top. @param {Pin} pin @param {number} share */
export const gauge = ({ x, y }, share) => svg("g", { class: `gauge load-${Math.max(2, level(share))}`, transform: `translate(${x} ${y}) rotate(-90)` },
  svg("circle", { r: 9 }), svg("circle", { r: 9, pathLength: 1, "stroke-dasharray": `${share} 1` }));

/** Andrew's monotone chain. @param {Point[]} points */
function hull(points) {
  /** @param {Point[]} sorted */
  function half(sorted) {
    /** @type {Point[]} */
    const kept = [];
    for (const p of sorted) {
      for (let [a, b] = kept.slice(-2); b && (b.x - a.x) * (p.y - a.y) <= (b.y - a.y) * (p.x - a.x); [a, b] = kept.slice(-2)) kept.pop();
      kept.push(p);
    }
    return kept;
  }
  const sorted = [...points].sort((a, b) => a.x - b.x || a.y - b.y);
  return [...half(sorted), ...half(sorted.reverse())];
}

/** A domain's ground, and where its name goes. @param {Point[]} pins its nodes @param {string} hue @param {string} name @param {number} margin */
export function region(pins, hue, name, margin) {
  const top = pins.reduce((a, b) => (b.y < a.y ? b : a)), at = { x: top.x, y: top.y - margin - 15 };
  return {
    at,
    ground: svg("path", { class: hue, d: `M${hull(pins).map((p) => `${p.x} ${p.y}`).join("L")}z`, "stroke-width": 2 * margin }),
    name: svg("text", { class: `domain ${hue}`, x: at.x, y: at.y + 4 }, name),
  };
}
