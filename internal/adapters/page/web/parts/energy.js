import { on } from "../core/api.js";
import { watts } from "../core/format.js";
import { Query } from "../core/query.js";
import { twin } from "../core/twin.js";
import { Chart } from "./chart.js";

/** What the network has drawn, beside what it would have with nothing asleep. */
export class PowerChart extends Chart {
  /** @type {Query<{kwh: number, all_on_kwh: number, series: {time: string, watts: number, all_on_watts: number}[]}>} */
  #energy = new Query();

  constructor() {
    super("Power", "The mean of each step", watts);
  }

  /** Draws the period up to now, and returns its totals. @param {string} since */
  follow(since) {
    const energy = this.#energy.ask(on("/power/energy"), { since, steps: 120, limit: 1 }, `${twin.live.head.seq} ${Math.floor(twin.now / 10_000)}`);
    const series = energy?.series ?? [];
    this.draw(series.map((s) => Date.parse(s.time)), [{ name: "Drawn", values: series.map((s) => s.watts) }, { name: "All on", values: series.map((s) => s.all_on_watts) }], this.#energy);
    return energy;
  }
}
