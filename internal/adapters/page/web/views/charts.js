// Load, blocking, fragmentation and power over time.

import { go, param } from "../core/address.js";
import { on } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { day, hour, iso, number } from "../core/format.js";
import { Query } from "../core/query.js";
import { twin } from "../core/twin.js";
import { Chart } from "../parts/chart.js";
import { PowerChart } from "../parts/energy.js";
import { heading, select } from "../parts/widgets.js";

/** @typedef {{time: string, spectrum_used: number, fragmentation: number, accepted: number, refused: number}} Sample */

const periods = { "": "The whole history", hour: "The last hour", day: "The last day", week: "The last week" };
/** @type {Record<string, number>} */
const lengths = { hour, day, week: 7 * day };
/** @type {Query<{samples: Sample[]}>} */
const series = new Query();

/** @param {number} share */
const asPercent = (share) => `${number(100 * share)}%`;

/** A step has few requests, so each point also counts the steps just before it. @param {Sample[]} samples */
function blocking(samples) {
  return samples.map((_, i) => {
    const recent = samples.slice(Math.max(0, i - 4), i + 1), refused = recent.reduce((sum, s) => sum + s.refused, 0);
    const asked = refused + recent.reduce((sum, s) => sum + s.accepted, 0);
    return asked ? refused / asked : undefined;
  });
}

/** @type {View} */
export default {
  title: "Charts",
  order: 90,
  icon: "M3 3v14h14M6 13l3.5-4.5 3 2.5L17 5",
  mount(root) {
    const top = h("div");
    const load = new Chart("Load", "Slices held, over all fibres", asPercent), blocked = new Chart("Blocking", "Requests refused, over five steps", asPercent);
    const fragmentation = new Chart("Fragmentation", "Free slices outside a fibre's widest gap", asPercent), power = new PowerChart();
    root.append(top, h("div", "charts", load.element, blocked.element, fragmentation.element, power.element));
    return () => {
      const length = lengths[param("period")], step = length / 60;
      const since = length > 0 && twin.now - length > twin.start ? iso(Math.ceil((twin.now - length) / step) * step) : "";
      const samples = series.ask(on("/series"), { since }, `${twin.live.head.seq} ${Math.floor(twin.now / 10_000)}`)?.samples;
      fill(top, heading("Charts", "A click on a chart takes every view to that moment.", select(periods, param("period"), (period) => go({ period }), "Period")));
      const all = samples ?? [], times = all.map((s) => Date.parse(s.time));
      load.draw(times, [{ name: "Load", values: all.map((s) => s.spectrum_used) }], series);
      blocked.draw(times, [{ name: "Blocking", values: blocking(all) }], series);
      fragmentation.draw(times, [{ name: "Fragmentation", values: all.map((s) => s.fragmentation) }], series);
      power.follow(since);
    };
  },
};
