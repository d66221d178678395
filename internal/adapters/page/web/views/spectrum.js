// Links × slices. Each lightpath is a block on every link of its route.

import { go, param } from "../core/address.js";
import { fill, h } from "../core/dom.js";
import { clamp, edgeTHz, ends, percent, pieceNoun, ticks } from "../core/format.js";
import { piecesOf } from "../core/makeup.js";
import { fibre, holds, load, moveMS } from "../core/network.js";
import { redraw } from "../core/redraw.js";
import { calm } from "../core/theme.js";
import { era, shownTime, twin } from "../core/twin.js";
import { Board } from "../parts/board.js";
import { lightpathFacts } from "../parts/makeup.js";
import { runPlanner } from "../parts/planning.js";
import { mayManage } from "../parts/signin.js";
import { button, heading, legend, select } from "../parts/widgets.js";

/** @import { Block } from "../parts/board.js" */

const hues = 6;

/** @type {Record<string, {tint: (lp: Lightpath) => string, key: () => [string, string][]}>} */
const colourings = {
  mode: {
    tint: (lp) => (lp.mode ? `hue-${twin.shown.head.modes.findIndex((mode) => mode.name === lp.mode) % hues}` : "neutral"),
    key: () => twin.shown.head.modes.slice(0, hues).map((mode, i) => [`hue-${i}`, mode.name]),
  },
  service: {
    tint: (lp) => `hue-${[...lp.service].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 0) % hues}`,
    key: () => [],
  },
  margin: {
    tint: ({ margin_db: dB }) => (dB === undefined ? "neutral" : dB < 2 ? "load-4" : dB < 5 ? "load-3" : "load-1"),
    key: () => [["load-4", "under 2 dB"], ["load-3", "2–5 dB"], ["load-1", "5 dB or more"]],
  },
};

const colouring = () => (Object.hasOwn(colourings, param("colour")) ? param("colour") : "mode");

/** @param {Lightpath} lp */
function describe(lp) {
  const owner = twin.shown.services.get(lp.service), piece = piecesOf(twin.shown, lp.service).find((one) => one.lightpath.id === lp.id);
  return [h("b", null, lp.service, piece && `, ${piece.name}`), owner && h("small", null, ends(owner)), lightpathFacts(lp)];
}

/** All that is known of a route through another domain. @param {number[][]} free @param {number} slices @returns {Block[]} */
const notFree = (free, slices) => [...free, [slices, 0]].map(([first], i) => ({ from: i && free[i - 1][0] + free[i - 1][1], to: first, tint: "neutral", alpha: 0.6 })).filter((b) => b.to > b.from);

/** Returns what gives a link's blocks in this frame, and asks for another while any is on the move. */
function blocksNow() {
  const net = twin.shown, now = performance.now(), time = shownTime(), chosen = param("service"), { tint } = colourings[colouring()];
  const moving = new Map(calm.matches ? [] : [...net.moves].filter(([, move]) => now < move.at + moveMS));
  const progress = (/** @type {{at: number}} */ move) => (1 - Math.cos(Math.PI * clamp((now - move.at) / moveMS, 0, 1))) / 2;
  const dimmed = net.services.has(chosen), pieces = new Map(piecesOf(net, chosen).map((piece) => [piece.lightpath.id, piece]));
  if (moving.size) redraw();

  /** @param {Lightpath} lp @param {Link} link @returns {Block} */
  const block = (lp, link) => ({
    from: lp.first_slice, to: lp.first_slice + lp.slices, part: fibre(lp, link), tint: lp.status === "down" ? "bad" : tint(lp), label: pieces.get(lp.id)?.number,
    look: lp.status === "down" ? "crossed" : lp.service === chosen ? "marked" : ["pending", "booked"].includes(lp.status) ? "hollow" : "",
    alpha: dimmed && lp.service !== chosen ? 0.3 : 1, describe: () => describe(lp), choose: { service: lp.service },
  });

  return (/** @type {Link} */ link) => {
    if (link.free) return notFree(link.free, link.slices);
    const still = [], inMotion = [];
    for (const lp of net.on(link.id)) {
      // What is booked for later shares its slices with what holds them now.
      if (lp.status === "scheduled" && !holds(lp, time)) continue;
      const drawn = block(lp, link), move = moving.get(lp.id);
      if (!move) {
        still.push(drawn);
        continue;
      }
      const done = progress(move), { first_slice: first, slices, link_ids: links } = move.from;
      if (links.includes(link.id)) [drawn.from, drawn.to] = [first + (drawn.from - first) * done, first + slices + (drawn.to - first - slices) * done];
      else drawn.alpha = done;
      if (done > 0) inMotion.push({ ...drawn, look: "marked" });
      else still.push({ ...block(move.from, link), alpha: drawn.alpha });
    }
    for (const [id, move] of moving) {
      const hasLeft = move.from.link_ids.includes(link.id) && !net.lightpaths.get(id)?.link_ids.includes(link.id);
      if (hasLeft) still.push({ ...block(move.from, link), alpha: 1 - progress(move), describe: undefined });
    }
    return [...still, ...inMotion];
  };
}

/** @type {View} */
export default {
  title: "Spectrum",
  order: 20,
  icon: "M3 5h4M10 5h7M3 10h8M14 10h3M3 15h2M8 15h6",
  partial: true,
  mount(root) {
    const top = h("div"), key = h("div", "key"), board = new Board("Spectrum");
    root.append(top, board.element, key);
    return () => {
      const net = twin.shown, { grid } = net.head, zoom = clamp(Number(param("zoom")) || 1, 1, 16), onRoute = param("rows") === "route" && net.of(param("service")).flatMap((lp) => lp.link_ids);
      const links = [...(onRoute ? new Set(onRoute) : [])].flatMap((id) => net.links.get(id) ?? []), inTHz = param("axis") === "thz";
      board.draw({
        links: links.length ? links : [...net.links.values()], from: 0, to: grid.slices, zoom, blocks: blocksNow(), limit: (link) => link.slices, note: (link) => percent(load(link)),
        ticks: (most) => inTHz
          ? ticks(grid.start_thz, edgeTHz(grid, grid.slices), most).map((thz) => ({ at: ((thz - grid.start_thz) * 1000) / grid.slice_ghz, label: String(Number(thz.toFixed(4))) }))
          : ticks(0, grid.slices, Math.min(most, grid.slices)).map((at) => ({ at, label: String(at) })),
      });
      fill(top, heading("Spectrum", `${grid.slices} slices of ${grid.slice_ghz} GHz from ${grid.start_thz} THz`,
        param("service") && select({ "": "All links", route: "Its route only" }, param("rows"), (rows) => go({ rows }), "Rows"),
        select({ mode: "By mode", service: "By service", margin: "By margin" }, colouring(), (colour) => go({ colour }), "Colour"),
        select({ "": "Slices", thz: "THz" }, param("axis"), (axis) => go({ axis }), "Axis"),
        select({ 1: "1×", 2: "2×", 4: "4×", 16: "16×" }, String(zoom), (to) => go({ zoom: to }), "Zoom"),
        button("Defragment…", () => runPlanner("compact"), "", era() !== "now" || !mayManage())));
      const pieces = piecesOf(net, param("service"));
      fill(key, pieces.length > 0 && h("span", null, `Numbered: the ${pieceNoun(/** @type {Service} */ (net.services.get(param("service"))))}s of ${param("service")}`), legend([...colourings[colouring()].key(), ["hollow", era() === "ahead" ? "booked" : "pending"], ["crossed", "down"], ["half", "one way"]]));
    };
  },
};
