// A chart over time, in SVG. A click on it moves the slider there.

import { go } from "../core/address.js";
import { fill, h, svg } from "../core/dom.js";
import { clamp, iso, moment, ticks, timeTicks } from "../core/format.js";
import { redraw } from "../core/redraw.js";
import { era, shownTime } from "../core/twin.js";
import { hideTooltip, showTooltip } from "./tooltip.js";
import { facts, legend, note, waiting } from "./widgets.js";

/** @typedef {{name: string, values: (number | undefined)[]}} Curve the second of a chart is dashed */

const margin = { left: 62, right: 24, top: 10, bottom: 22 };

export class Chart {
  #caption = h("figcaption");
  #plot = h("div", "plot");
  element = h("figure", "card chart", this.#caption, this.#plot);
  #size = { x: 0, y: 0 };
  #title;
  #about;
  #write;

  /** @param {string} title @param {string} about @param {(value: number) => string} write */
  constructor(title, about, write) {
    this.#title = title;
    this.#about = about;
    this.#write = write;
    new ResizeObserver(([{ contentRect }]) => ((this.#size = { x: contentRect.width, y: contentRect.height }), redraw())).observe(this.#plot);
  }

  /** @param {number[]} times @param {Curve[]} curves @param {{data?: unknown, error: string}} source the query that they come from */
  draw(times, curves, source) {
    const { x: width, y: height } = this.#size, write = this.#write, first = times[0], last = times[times.length - 1], foot = height - margin.bottom;
    const nearest = (/** @type {number} */ time) => times.reduce((best, t, i) => (Math.abs(t - time) < Math.abs(times[best] - time) ? i : best), 0);
    const shown = curves[0].values[nearest(shownTime())];
    fill(this.#caption, h("div", null, h("h2", null, this.#title), h("small", null, this.#about)),
      curves.length > 1 && legend(curves.map(({ name }, i) => [`curve-${i}`, name])), h("b", null, shown === undefined ? "–" : write(shown)));
    if (!width) return;
    if (!(last > first)) return fill(this.#plot, source.data ? note("No time has passed on this branch yet.") : waiting(source));

    const highest = Math.max(...curves.flatMap((curve) => curve.values.map((value) => value ?? 0))) || 1;
    const stride = ticks(0, highest, 4)[1] ?? highest, levels = Array.from({ length: Math.ceil(highest / stride) + 1 }, (_, i) => i * stride);
    const x = (/** @type {number} */ time) => Math.round(margin.left + ((width - margin.left - margin.right) * (time - first)) / (last - first));
    const y = (/** @type {number} */ value) => (foot - ((foot - margin.top) * value) / levels[levels.length - 1]).toFixed(1);
    const under = (/** @type {MouseEvent} */ event) => nearest(first + (last - first) * clamp((event.offsetX - margin.left) / (x(last) - margin.left), 0, 1));
    const known = curves.map(({ values }) => values.flatMap((value, i) => (value === undefined ? [] : [{ x: x(times[i]), y: y(value) }])));
    const paths = known.map((points) => points.map((p, i) => `${i ? "L" : "M"}${p.x} ${p.y}`).join(""));

    fill(this.#plot, svg("svg", {
      role: "img", "aria-label": `${this.#title} from ${moment(first)} to ${moment(last)}; at most ${write(highest)}`,
      onclick: (/** @type {MouseEvent} */ event) => go({ at: iso(times[under(event)]) }), onpointerleave: hideTooltip,
      onpointermove: (/** @type {MouseEvent} */ event) => showTooltip({ x: event.clientX, y: event.clientY }, h("b", null, moment(times[under(event)])),
        facts(Object.fromEntries(curves.map(({ name, values }) => [name, values[under(event)] === undefined ? "–" : write(values[under(event)] ?? 0)])))),
    },
      levels.map((value) => [svg("path", { class: "rule", d: `M${margin.left} ${y(value)}H${x(last)}` }), svg("text", { x: margin.left - 8, y: y(value), dy: 4, "text-anchor": "end" }, write(value))]),
      timeTicks(first, last, width / 90).map(({ at, label }) => svg("text", { x: x(at), y: height - 5, "text-anchor": "middle" }, label)),
      paths[0] && svg("path", { class: "area", d: `${paths[0]}V${foot}H${known[0][0].x}z` }),
      paths.map((d, i) => d && svg("path", { class: `curve curve-${i}`, d })),
      era() === "past" && shownTime() >= first && svg("path", { class: "cursor", d: `M${x(Math.min(shownTime(), last))} ${margin.top}V${foot}` })));
  }
}
