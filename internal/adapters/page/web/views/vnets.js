// Each virtual network as its tenant sees it, beside the light that carries its links.

import { param } from "../core/address.js";
import { fill, h, svg } from "../core/dom.js";
import { count, number, route, size, slot } from "../core/format.js";
import { endsOf, piecesOf } from "../core/makeup.js";
import { era, twin } from "../core/twin.js";
import { chip } from "../parts/makeup.js";
import { tag } from "../parts/overlay.js";
import { addService } from "../parts/request.js";
import { mayManage } from "../parts/signin.js";
import { button, heading, linkTo, note, status, table } from "../parts/widgets.js";

/** @import { Piece } from "../core/makeup.js" */

const listed = 50, mostNamed = 12;

/** The sites on a ring, joined by the links. @param {Piece[]} pieces */
function diagram(pieces) {
  const sites = [...new Set(pieces.flatMap((piece) => endsOf(piece.lightpath)))];
  /** @param {string} site @param {number} [beyond] */
  function place(site, beyond = 0) {
    const angle = (2 * Math.PI * (sites.indexOf(site) + (sites.length % 2 ? 0 : 0.5))) / sites.length;
    return { x: 72 * Math.sin(angle), y: -48 * Math.cos(angle) + beyond * (Math.cos(angle) > 0.01 ? -1 : 1) };
  }
  const lines = pieces.map((piece) => ({ piece, ends: endsOf(piece.lightpath).map((site) => place(site)) })), sparse = pieces.length <= mostNamed;
  return svg("svg", { viewBox: "-125 -76 250 148", "aria-hidden": "true" },
    svg("g", "strands", lines.map(({ piece, ends: [a, b] }) => svg("path", { class: `${piece.hue} ${piece.lightpath.status}`, d: `M${a.x} ${a.y}L${b.x} ${b.y}`, "stroke-width": sparse ? 3 : 1 }))),
    svg("g", "dots", sites.map((site) => svg("circle", { cx: place(site).x, cy: place(site).y, r: 5 }))),
    // Off the middle, where the diagonals cross.
    sparse && svg("g", "tags", lines.map(({ piece, ends: [a, b] }) => tag({ x: 0.6 * a.x + 0.4 * b.x, y: 0.6 * a.y + 0.4 * b.y }, String(piece.number), `piece ${piece.hue}`))),
    sites.length <= mostNamed && svg("g", { class: "labels", "text-anchor": "middle" }, sites.map((site) => svg("text", { x: place(site).x, y: place(site, 15).y + 4 }, site))));
}

/** @param {Service} service */
function card({ id, virtual, status: word }) {
  const pieces = piecesOf(twin.shown, id);
  const asked = virtual?.links.length === pieces.length ? virtual.links : []; // a domain sees only some of the lightpaths
  return h("article", { class: `card vnet ${id === param("service") ? "chosen" : ""}`, "data-key": id },
    h("div", "tools", h("h2", null, linkTo(id, { service: id })), status(word),
      note(virtual?.kind === "transparent" ? "Transparent: all links have the same slot." : "Opaque: each link has a slot of its own."),
      h("span", "hint", linkTo("Show on the map", { view: "map", service: id }))),
    diagram(pieces),
    table(["", "Route", "#Size", "Slot", "#km", "Status"], pieces.map((piece, i) => {
      const lp = piece.lightpath;
      return { key: lp.id, cells: [chip(piece), route(lp), size(asked[i] ?? lp), h("span", "whole", slot(lp)), number(lp.km), status(lp.status)] };
    })));
}

/** @type {View} */
export default {
  title: "Virtual nets",
  order: 42,
  icon: "M10 3l7.5 4-7.5 4-7.5-4zM2.5 12.5l7.5 4 7.5-4",
  mount(root) {
    const top = h("div"), list = h("div", "scrolls bare stack");
    root.append(top, list);
    return () => {
      const all = [...twin.shown.services.values()].filter((s) => s.virtual), down = all.filter((s) => s.status === "down");
      fill(top, heading("Virtual networks", `${count(all.length, "network")}${down.length ? `, ${down.length} down` : ""}. Each is lit whole or not at all.`,
        button("Add a virtual network…", () => addService(false, "virtual"), "", !mayManage() || era() === "past")));
      fill(list, [...down, ...all.filter((s) => s.status !== "down")].slice(0, listed).map(card),
        !all.length && h("div", "card", note("There are none at this moment. Add one with the button above, or drop its file on the page.")),
        all.length > listed && note(`And ${number(all.length - listed)} more, which `, linkTo("Services", { view: "services", find: "virtual network" }), " lists."));
    };
  },
};
