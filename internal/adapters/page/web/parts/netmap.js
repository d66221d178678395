// Draws a network as an SVG map. Lines and labels keep their size at every zoom.

import { go, param } from "../core/address.js";
import { fill, h, set, svg } from "../core/dom.js";
import { clamp, count, number, percent } from "../core/format.js";
import { bounds, layOut } from "../core/layout.js";
import { endsOf, piecesOf, stopsOf } from "../core/makeup.js";
import { level, load, Network } from "../core/network.js";
import { bend, nearest, scaleAcross } from "./geometry.js";
import { placeNames, Room } from "./labels.js";
import { gauge, lengthOf, region, stopTags, strands, tag } from "./overlay.js";
import { hideTooltip, showTooltip } from "./tooltip.js";
import { closestZoom, Viewport } from "./viewport.js";
import { facts } from "./widgets.js";

/** @typedef {(link: Link) => {look: string, label: string}} Painter a link's class, and the text on it */
/** @typedef {Point & {name: string, domain?: string, home: Point, degree: number, dot: SVGElement, label: SVGElement}} Pin */
/** @typedef {{id: string, a: Pin, b: Pin, bundle: Line[], middle: Point, labelAt: Point, path: SVGElement}} Line a bundle has all between the same two nodes */

/** @type {Painter} */
export function byLoad(link) {
  if (link.through || (link.standby && !link.used_slices)) return { look: link.through ? "abstract" : "dark", label: "" };
  return { look: `load-${level(load(link))}`, label: percent(load(link)) };
}

/** The class of each domain's colour, and its name. @param {Network} net @returns {[string, string][]} */
const domainsOf = (net) => [...new Set(net.head.nodes.flatMap((node) => node.domain ?? []))].sort().map((name, i) => [`hue-${(i + 3) % 6}`, name]);

/** @param {string[]} ends */
const pairOf = (...ends) => ends.sort().join("\n");

/** A link has room for a label from this length on, in pixels. */
const labelledFrom = 54, mostLabels = 150;

export class NetMap {
  #regions = svg("g", "regions");
  #lines = svg("g");
  #strands = svg("g", "strands");
  #halo = svg("g", "halo");
  #tags = svg("g", "tags");
  #dots = svg("g", "dots");
  #labels = svg("g", "labels");
  /** As a layer of its own it would be slower to move: Chromium then weighs each line. */
  #world = h("div", "world", svg("svg", null, this.#regions, this.#halo, this.#lines, this.#strands, this.#dots, this.#labels, this.#tags));
  #view = new Viewport(this.#world, { hover: (at, event) => this.#hover(at, event), click: (at) => this.#choose(at) });
  element = this.#view.element;

  #net = new Network();
  /** @type {Map<string, Pin>} */
  #pins = new Map();
  /** @type {Map<string, Line>} */
  #drawn = new Map();
  /** A domain's abstract links between two nodes are drawn as one. @type {Map<string, Line>} */
  #abstract = new Map();
  #room = new Room();
  #shape = "";
  #selection = "";
  #placed = "";
  #painted = "";

  #key;
  #describe;

  /** @param {{key?: string, describe?: (link: string) => Child}} [links] for those that are no fibres: the address's key for the chosen one, and a tooltip */
  constructor({ key = "link", describe } = {}) {
    this.#key = key;
    this.#describe = describe;
  }

  /**
   * @param {Network} net @param {Painter} [painter] @param {unknown} [version] of what the painter and the gauges go by, beside the network
   * @param {Map<string, number>} [gauges] a share to show round each of some nodes
   */
  draw(net, painter = byLoad, version = "", gauges = new Map()) {
    if (!this.#view.size.x) return;
    if (net.shape !== this.#shape) this.#build(net);
    const same = net === this.#net;
    this.#net = net;
    if (!this.#view.zooming || !this.#placed) this.#place();
    const selection = JSON.stringify([param("service"), param(this.#key), param("node")]);
    if (selection !== this.#selection) this.#reveal();
    this.#selection = selection;
    this.#view.draw();
    const painted = `${net.version} ${this.#placed} ${selection} ${version}`;
    if (painted !== this.#painted || !same) this.#paint(painter, gauges);
    this.#painted = painted;
  }

  /** @param {Network} net */
  #build(net) {
    const links = [...net.links.values()], homes = layOut(net.head.nodes, links), bundles = new Map();
    const domains = domainsOf(net);
    if (homes.length !== this.#pins.size) this.#view.reset();
    this.#view.lazy = homes.length > 100;
    this.#pins = new Map(net.head.nodes.map(({ name, domain }, i) => [name, {
      name, domain, home: homes[i], x: 0, y: 0, degree: 0, dot: svg("circle", domains.find(([, its]) => its === domain)?.[0]), label: svg("text", null, name),
    }]));
    [this.#drawn, this.#abstract] = [new Map(), new Map()];
    for (const { id, through, ...ends } of links) {
      const [a, b] = [ends.a, ends.b].sort().map((name) => /** @type {Pin} */ (this.#pins.get(name))), pair = pairOf(a.name, b.name);
      if (through && this.#abstract.has(pair)) continue;
      const bundle = bundles.get(pair) ?? [], line = { id, a, b, bundle, middle: a, labelAt: a, path: svg("path", { "data-link": id }) };
      bundle.push(line);
      bundles.set(pair, bundle);
      this.#drawn.set(id, line);
      if (through) this.#abstract.set(pair, line);
      a.degree++;
      b.degree++;
    }
    this.#lines.replaceChildren(...[...this.#drawn.values()].map((line) => line.path));
    this.#dots.replaceChildren(...[...this.#pins.values()].map((pin) => pin.dot));
    [this.#shape, this.#placed, this.#painted] = [net.shape, "", ""];
  }

  /** Turns the layout into pixels, if the zoom or the room has changed. */
  #place() {
    const { zoom, size } = this.#view, placed = `${zoom} ${size.x} ${size.y}`;
    if (placed === this.#placed) return;
    [this.#placed, this.#view.placedZoom] = [placed, zoom];
    const pins = [...this.#pins.values()], domains = domainsOf(this.#net), box = bounds(pins.map((pin) => pin.home));
    const fits = [scaleAcross(pins, box.x + box.width / 2, size.x), Math.max(0.94 * size.y - (domains.length > 1 ? 70 : 44), 60) / (box.height || 1e-9)];
    // A little stretching fills the room, and leaves a country its looks.
    const [kx, ky] = fits.map((fit) => zoom * Math.min(fit, 1.3 * Math.min(...fits)));
    const room = zoom * Math.sqrt((size.x * size.y) / pins.length), radius = clamp(room / 22, 2, 6);
    this.#world.style.setProperty("--weight", clamp(room / 110, 0.4, 1).toFixed(1));
    for (const pin of pins) {
      pin.x = Math.round((pin.home.x - box.x - box.width / 2) * kx);
      pin.y = Math.round((pin.home.y - box.y - box.height / 2) * ky);
      set(pin.dot, "cx", String(pin.x));
      set(pin.dot, "cy", String(pin.y));
      set(pin.dot, "r", radius.toFixed(1));
    }
    this.#drawn.forEach(bend);
    const regions = domains.length > 1 ? domains.map(([hue, name]) => ({ text: name, ...region(pins.filter((pin) => pin.domain === name), hue, name, 8 + 2.5 * radius) })) : [];
    this.#room = new Room();
    for (const { at, text } of regions) this.#room.take(at, 8 * text.length + 12, 18);
    this.#regions.replaceChildren(...regions.map((one) => one.ground));
    this.#labels.replaceChildren(...regions.map((one) => one.name), ...placeNames(pins, [...this.#drawn.values()], radius, this.#room, room < 50));
  }

  /** A hop through a domain that is not seen lies on that domain's abstract link. @param {Lightpath} lightpath */
  #linesOf({ link_ids: ids, route = [] }) {
    return ids.flatMap((id, hop) => this.#drawn.get(id) ?? this.#abstract.get(pairOf(route[hop], route[hop + 1])) ?? []);
  }

  /** The links and nodes of the selection. */
  #selected() {
    const lightpaths = this.#net.of(param("service")), link = this.#net.links.get(param(this.#key)), node = this.#pins.get(param("node"));
    const lines = link ? [this.#drawn.get(link.id) ?? this.#abstract.get(pairOf(link.a, link.b)) ?? []].flat() : [...new Set(lightpaths.flatMap((lp) => this.#linesOf(lp)))];
    return { lightpaths, lines, pins: node ? [node] : lines.flatMap((line) => [line.a, line.b]) };
  }

  /** @param {Painter} painter @param {Map<string, number>} gauges */
  #paint(painter, gauges) {
    const { lightpaths, lines, pins } = this.#selected(), tags = [], sparse = this.#drawn.size <= mostLabels, labelled = new Room();
    const margin = this.#pins.size > 40 ? 18 : 0; // among many nodes, only a label that stands clear can be told to its link
    const pieces = strands(piecesOf(this.#net, param("service")), (lp) => this.#linesOf(lp).filter((line) => this.#net.links.get(line.id)?.up));
    for (const line of this.#drawn.values()) {
      const link = /** @type {Link} */ (this.#net.links.get(line.id)), { labelAt } = line, { look, label } = painter(link), width = 6.5 * label.length + 4;
      const onRoute = lightpaths.length > 0 && lines.includes(line), faint = lightpaths.length > 0 && !onRoute;
      set(line.path, "class", `line ${!link.up ? "cut" : onRoute ? `route ${pieces.paths.length ? "stranded" : ""} ${link.through ? "through" : ""}` : faint ? `${look} faint` : look}`);
      // A difference is the point of its map, and may come closer to the names than a load does.
      const hasRoom = () => (/^[+−]/.test(label) ? lengthOf(line) >= labelledFrom / 2 : lengthOf(line) >= labelledFrom && this.#room.isFree(labelAt, width + margin, 14 + margin));
      const fits = () => sparse && hasRoom() && labelled.isFree(labelAt, width, 14);
      if (!link.up) {
        tags.push(svg("g", { class: "cut", transform: `translate(${labelAt.x} ${labelAt.y})` }, svg("circle", { r: 9 }), svg("path", { d: "M-3.5 -3.5l7 7m0 -7l-7 7" })));
      } else if (label && !faint && !pieces.paths.length && (/^[#▲]/.test(label) || fits())) {
        labelled.take(labelAt, width, 14);
        tags.push(tag(labelAt, label));
      }
    }
    const standby = (/** @type {Line} */ line) => lightpaths.length > 0 && lightpaths.every((lp) => lp.role === "standby" || !this.#linesOf(lp).includes(line));
    const ends = new Set(lightpaths.length ? lightpaths.flatMap(endsOf) : [param("node")]), ringed = [...new Set(pins)].filter((pin) => ends.has(pin.name));
    fill(this.#halo,
      !pieces.paths.length && lines.map((line) => svg("path", { d: line.path.getAttribute("d"), class: standby(line) && "standby" })),
      ringed.map((pin) => svg("circle", { cx: pin.x, cy: pin.y, r: 11 })));
    // Other nodes' names give way to the marks.
    for (const pin of this.#pins.values()) set(pin.label, "class", pieces.paths.length && margin && !pins.includes(pin) ? "aside" : "");
    fill(this.#strands, pieces.paths, [...gauges].map(([node, share]) => gauge(/** @type {Pin} */ (this.#pins.get(node)), share)));
    fill(this.#tags, tags, pieces.tags, stopTags(stopsOf(this.#net, param("service")), this.#pins),
      // A selected node is named even where its label has found no room.
      ringed.map((pin) => !pin.label.parentNode && svg("text", { class: "name", x: pin.x, y: pin.y - 16 }, pin.name)));
  }

  /** Brings a new selection into view, and closer where a service's marks would cover each other. */
  #reveal() {
    const { pins, lines } = this.#selected(), shortest = Math.min(...lines.map(lengthOf));
    const closer = piecesOf(this.#net, param("service")).length && shortest < 30 ? labelledFrom / Math.max(shortest, 9) : 1;
    if (closer === 1 && pins.every((pin) => this.#view.shows(pin))) return;
    const wide = bounds(pins), { zoom, size } = this.#view;
    this.#view.zoom = clamp(zoom * Math.min(closer, (0.85 * size.x) / wide.width, (0.8 * size.y) / wide.height), 1, closestZoom);
    this.#place();
    const box = bounds(pins);
    this.#view.pan = { x: -box.x - box.width / 2, y: -box.y - box.height / 2 };
  }

  /** @param {Point} at */
  #choose(at) {
    const { node, link } = nearest(at, this.#pins.values(), this.#drawn.values());
    go({ service: null, node, [this.#key]: link });
  }

  /** @param {Point} at @param {PointerEvent} event @returns {boolean} whether there is anything to tell of */
  #hover(at, event) {
    const { node, link: id = "" } = nearest(at, this.#pins.values(), this.#drawn.values()), link = this.#net.links.get(id);
    const pointer = { x: event.clientX, y: event.clientY };
    if (node) showTooltip(pointer, h("b", null, node), facts({ Domain: this.#pins.get(node)?.domain }));
    else if (link) showTooltip(pointer, h("b", null, id), this.#describe ? this.#describe(id) : this.#factsOf(link));
    else hideTooltip();
    return Boolean(node || link);
  }

  /** @param {Link} link */
  #factsOf(link) {
    return facts({
      Status: !link.up && "cut", Length: `${number(link.km)} km`, Load: `${percent(load(link))}: ${link.used_slices} of ${link.slices} slices`,
      Standby: link.standby && (link.used_slices ? "in use" : "dark"), Through: link.through, Carries: !link.through && count(this.#net.on(link.id).length, "lightpath"),
    });
  }
}
