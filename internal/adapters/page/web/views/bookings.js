// What lies ahead: the load of links × time, and for one link its slices × time (Wang, Fig. 6).

import { go, href, param } from "../core/address.js";
import { on } from "../core/api.js";
import { fill, h, svg } from "../core/dom.js";
import { clamp, count, ends, hour, moment, percent, ticks, timeTicks } from "../core/format.js";
import { fibre } from "../core/network.js";
import { Query } from "../core/query.js";
import { redraw } from "../core/redraw.js";
import { era, shownSeq, shownTime, shownVersion, shownDomain, twin } from "../core/twin.js";
import { Board } from "../parts/board.js";
import { addService } from "../parts/request.js";
import { lightpathFacts } from "../parts/makeup.js";
import { mayOperate } from "../parts/signin.js";
import { hideTooltip, showTooltip } from "../parts/tooltip.js";
import { button, facts, heading, legend } from "../parts/widgets.js";

/** @import { Network } from "../core/network.js" */
/** @typedef {{net: Network, from: number, to: number}} Outlook what is known at `from` of the time up to `to` */

/** @typedef {{link: string, since: string, until: string}} Heavy a time in which a link's load is above the policy's threshold */

/** @type {Query<{heavy_load: number, heavy: Heavy[]}>} */
const loads = new Query();

/** @returns {Outlook} */
function outlook() {
  const [net, from] = era() === "past" ? [twin.shown, shownTime()] : [twin.present, twin.now];
  let last = from + hour;
  for (const { end } of net.services.values()) last = end ? Math.max(last, Date.parse(end)) : last;
  return { net, from, to: last + (last - from) / 30 };
}

/** @param {{start?: string, end?: string}} held @param {Outlook} within */
const interval = ({ start, end }, { from, to }) => [start ? clamp(Date.parse(start), from, to) : from, end ? clamp(Date.parse(end), from, to) : to];

/** The stretches of time over which a link's fuller fibre has the same load. @param {Link} link @param {Outlook} within */
function stretches(link, within, lightpaths = within.net.on(link.id)) {
  const changes = lightpaths.flatMap((lp) => interval(lp, within).map((time, isEnd) => ({ time, side: fibre(lp, link), by: isEnd ? -lp.slices : lp.slices })));
  /** @type {Record<string, number>} */
  const held = { both: 0, there: 0, back: 0 };
  const all = [];
  let from = within.from;
  for (const { time, side, by } of changes.sort((a, b) => a.time - b.time)) {
    if (time > from) all.push({ from, to: time, slices: held.both + Math.max(held.there, held.back) });
    held[side] += by;
    from = time;
  }
  return all;
}

/** @param {Board} board @param {Link[]} links @param {Outlook} within @param {Heavy[]} heavy */
function drawLoads(board, links, within, heavy) {
  /** A few slices make a thin line in a low row, so the whole row is tinted where any are booked. @param {Link} link */
  const wash = (link) => stretches(link, within, within.net.on(link.id).filter((lp) => lp.status === "scheduled")).filter(({ slices }) => slices > 0)
    .map(({ from, to, slices }) => ({ from, to, tint: "hue-0", height: 1, alpha: Math.min(0.55, 0.1 + (3 * slices) / link.slices) }));
  /** What is up already covers the foot of the whole load, and leaves what is booked. @param {Link} link */
  const lit = (link) => stretches(link, within, within.net.on(link.id).filter((lp) => lp.status !== "scheduled"))
    .map(({ from, to, slices }) => ({ from, to, tint: "edge", height: slices / link.slices || 1e-9 }));
  /** @param {Link} link */
  const frames = (link) => heavy.filter((block) => block.link === link.id).map((block) => {
    const [from, to] = interval({ start: block.since, end: block.until }, within);
    return { from, to, tint: "ink", look: "hollow" };
  });
  board.draw({
    links, from: within.from, to: within.to, line: shownTime(), ticks: (most) => timeTicks(within.from, within.to, most), choose: (link) => ({ on: link.id }),
    note: (link) => percent(Math.max(0, ...stretches(link, within).map((s) => s.slices)) / link.slices),
    blocks: (link) => [...wash(link), ...stretches(link, within).map(({ from, to, slices }) => ({
      from, to, tint: "hue-0", height: slices / link.slices || 1e-9,
      describe: () => [h("b", null, link.id), facts({ From: moment(from), Until: to < within.to && moment(to), Load: `${percent(slices / link.slices)}: ${slices} of ${link.slices} slices` })],
    })), ...lit(link), ...frames(link)],
  });
}

/** @param {Link} link @param {Outlook} within @param {number[]} span the time axis, in pixels @param {number} height */
function matrix(link, within, [left, right], height) {
  const lightpaths = within.net.on(link.id), top = 14, foot = height - 14;
  // The top of the band is left out where nothing lies there.
  const slices = Math.min(link.slices, Math.ceil(1.05 * Math.max(8, ...lightpaths.map((lp) => lp.first_slice + lp.slices))));
  const x = (/** @type {number} */ time) => Math.round(left + ((right - left) * (time - within.from)) / (within.to - within.from));
  const y = (/** @type {number} */ slice) => foot - ((foot - top) * slice) / slices;
  return svg("svg", { role: "group", "aria-label": `Slices of ${link.id} over time`, onpointerleave: hideTooltip },
    ticks(0, slices, Math.min(slices, height / 45)).map((slice) => [
      svg("path", { class: "rule", d: `M${left} ${y(slice)}H${right}` }), svg("text", { x: left - 8, y: y(slice), dy: 4, "text-anchor": "end" }, `slice ${slice}`)]),
    lightpaths.map((lp) => {
      const [from, to] = interval(lp, within), owner = within.net.services.get(lp.service), part = fibre(lp, link);
      const [low, high] = [lp.first_slice + (part === "there" ? lp.slices / 2 : 0), lp.first_slice + (part === "back" ? lp.slices / 2 : lp.slices)];
      const look = lp.status === "down" ? "down" : lp.status === "scheduled" ? "hue-0" : lp.end ? "hue-1" : "lasting";
      /** @param {PointerEvent} event */
      const onpointermove = (event) => showTooltip({ x: event.clientX, y: event.clientY }, h("b", null, lp.service), owner && h("small", null, ends(owner)), lightpathFacts(lp));
      return svg("a", { "data-key": lp.id, href: href({ service: lp.service }), "aria-label": lp.service, "aria-current": lp.service === param("service") && "true", onpointermove, onpointerleave: hideTooltip },
        svg("rect", { class: look, x: x(from), y: y(high).toFixed(1), width: Math.max(2, x(to) - x(from)), height: (y(low) - y(high)).toFixed(1) }),
        y(low) - y(high) >= 14 && x(to) - x(from) > 8 * lp.service.length + 8 && svg("text", { class: "owner", x: x(from) + 6, y: y((low + high) / 2), dy: 4 }, lp.service));
    }),
    era() === "ahead" && svg("path", { class: "cursor", d: `M${x(Math.min(shownTime(), within.to))} ${top}V${foot}` }));
}

/** @type {View} */
export default {
  title: "Bookings",
  order: 30,
  icon: "M3.5 5h13v11.5h-13zM3.5 8.5h13M7 3v3M13 3v3",
  partial: true,
  mount(root) {
    const top = h("div"), key = h("div", "key"), board = new Board("Load of each link over time"), plot = h("div", "matrix plot");
    let height = 0;
    new ResizeObserver(([{ contentRect }]) => ((height = contentRect.height), redraw())).observe(plot);
    root.append(top, board.element, plot, key);
    return () => {
      const within = outlook(), link = within.net.links.get(param("on")), booked = [...within.net.services.values()].filter((s) => s.status === "scheduled").length;
      const judged = shownDomain() ? undefined : loads.ask(on("/bookings/load"), { at: shownSeq(), steps: 1 }, shownVersion());
      board.element.classList.toggle("strip", Boolean(link));
      plot.hidden = !link;
      drawLoads(board, link ? [link] : [...within.net.links.values()].filter((l) => !l.through), within, judged?.heavy ?? []);
      fill(plot, link && height > 0 && matrix(link, within, board.span, height));
      fill(top, heading(link ? `Bookings on ${link.id}` : "Bookings",
        link ? "Who holds which slices, and when." : `${count(booked, "service")} booked. Each row is a link's load ahead, and its peak. Click one for its slices.`,
        link && button("All links", () => go({ on: null })), button("Book…", () => addService(true), "", era() === "past" || !mayOperate())));
      fill(key, legend(link ? [["hue-0", "booked"], ["hue-1", "up, with an end"], ["lasting", "up until removed"], ["crossed", "down"]] : [["hue-0", "booked; the deeper the tint, the more"], ["lasting", "up already"]]),
        judged && legend([["hollow", `heavy: over ${percent(judged.heavy_load)}`]]));
    };
  },
};
