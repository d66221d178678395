// The part of the side panel that tells what a service is made of.

import { h } from "../core/dom.js";
import * as text from "../core/format.js";
import { endsOf, piecesOf, stopsOf } from "../core/makeup.js";
import { twin } from "../core/twin.js";
import { leave } from "./operate.js";
import { button, facts, linkTo, section, status } from "./widgets.js";

/** @import { Piece, Stop } from "../core/makeup.js" */

/** What is known of a lightpath, for the panel and for tooltips. @param {Lightpath} lp */
export function lightpathFacts(lp) {
  return facts({
    Route: [`${text.route(lp)}, `, h("span", "whole", `${text.number(lp.km)} km`)],
    Drops: lp.drops?.join(", "),
    Slot: text.slot(lp),
    Frequency: text.frequency(twin.shown.head.grid, lp),
    Mode: lp.mode && `${lp.mode}, ${text.rate(lp.gbps)}`,
    Margin: lp.margin_db !== undefined && `${lp.margin_db.toFixed(1)} dB`,
    GSNR: Boolean(lp.gsnr_db) && `${lp.gsnr_db?.toFixed(1)} dB in 0.1 nm`,
    Role: lp.role,
    Starts: lp.start && text.moment(lp.start),
    Ends: lp.end && text.moment(lp.end),
    Status: lp.status !== "up" && status(lp.status),
  });
}

/** A piece's number, as the map has it. @param {Piece} piece */
export const chip = ({ hue, number, name }) => h("b", { class: `chip ${hue}`, title: name }, number);

/** @param {Piece} piece */
function pieceItem(piece) {
  const lp = piece.lightpath, [from, ...to] = endsOf(lp);
  return h("li", null, h("details", null,
    h("summary", null, chip(piece),
      h("span", null, piece.brief || `${from} ${lp.links ? "→" : "–"} ${to.join(", ")}`,
        h("small", null, [text.slot(lp), lp.mode, `${text.number(lp.km)} km`].filter(Boolean).join(" · "))),
      lp.status !== "up" && status(lp.status)),
    lightpathFacts(lp)));
}

/** @param {Stop} stop */
const stopItem = ({ kind, text: what, node, units }) => h("li", `stop ${kind}`,
  h("b", null, what), " at ", linkTo(node, { node }), units && h("small", null, ` ${text.count(units, "unit")}`));

/** @param {Service} service @param {boolean} operable */
function destinationList({ id, destinations = [] }, operable) {
  const lit = new Set(twin.shown.of(id).flatMap((lp) => (lp.status === "down" ? [] : endsOf(lp))));
  return section("Destinations", h("ul", "pairs", destinations.map((node) => h("li", { "data-key": node },
    h("span", null, linkTo(node, { node }), " ", !lit.has(node) && status("down")),
    operable && destinations.length > 1 && button(["Leave", h("span", "unseen", ` ${node}`)], () => leave(id, node), "link")))));
}

/** @param {Service} service @param {boolean} operable */
export function makeup(service, operable) {
  const pieces = piecesOf(twin.shown, service.id), stops = stopsOf(twin.shown, service.id), lightpaths = twin.shown.of(service.id);
  const stopsBefore = (/** @type {number} */ number) => stops.filter((stop) => stop.before === number).map(stopItem);
  return [
    service.destinations && destinationList(service, operable),
    pieces.length
      ? section(text.count(pieces.length, text.pieceNoun(service)), h("ol", "makeup", pieces.map((piece) => [stopsBefore(piece.number), pieceItem(piece)]), stopsBefore(pieces.length + 1)))
      : lightpaths.map((lp) => section(lightpaths.length > 1 ? `Lightpath ${lp.id}` : "Lightpath", lightpathFacts(lp))),
  ];
}
