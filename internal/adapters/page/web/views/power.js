// What the network draws, and its transponders' power states by node.

import { param } from "../core/address.js";
import { on } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { number, percent, watts } from "../core/format.js";
import { Query } from "../core/query.js";
import { era, shownSeq, shownVersion } from "../core/twin.js";
import { PowerChart } from "../parts/energy.js";
import { figure, heading, legend, linkTo, note, table, waiting } from "../parts/widgets.js";

/** @typedef {{node: string, watts: number, on: number, idle: number, waking: number, off: number}} Draw */

const states = /** @type {const} */ (["on", "idle", "waking", "off"]), listed = 200;
/** @type {Query<{watts: number, saving: number, idle_reserve: string, kinds: {kind: string, watts: number}[], nodes: Draw[], pools: object[]}>} */
const power = new Query();

/** @param {Draw} node */
const total = (node) => states.reduce((sum, state) => sum + node[state], 0);

/** @param {Draw[]} nodes */
function byNode(nodes) {
  const most = Math.max(1, ...nodes.map(total)), shown = nodes.length > listed ? [...nodes].sort((a, b) => b.watts - a.watts).slice(0, listed) : nodes;
  return [
    table(["Node", "Transponders", "#On", "#Idle", "#Waking", "#Off", "#Draws"], shown.map((node) => ({
      key: node.node, chosen: node.node === param("node"),
      cells: [
        linkTo(node.node, { node: node.node }),
        h("div", { class: "pool", style: `width: ${percent(total(node) / most)}` }, states.map((state) => node[state] > 0 && h("i", { class: `swatch ${state}`, style: `flex: ${node[state]}` }))),
        ...states.map((state) => node[state]), watts(node.watts),
      ],
    }))),
    nodes.length > listed && note(`These are the ${listed} of ${number(nodes.length)} that draw most.`),
  ];
}

/** @param {string} reserve @param {boolean} hasPools */
function lead(reserve, hasPools) {
  const key = linkTo(`idle_reserve is ${reserve}`, { view: "policy" });
  if (!hasPools) return "The network lists no transponders, so only those in use are counted, and none sleeps.";
  return reserve === "all-on" ? ["No transponder sleeps, since ", key, "."] : ["Spare transponders are off, but for a few that idle: ", key, "."];
}

/** @type {View} */
export default {
  title: "Power",
  order: 100,
  icon: "M11 2.5L4.5 11H9l-1 6.5L15.5 9H10z",
  mount(root) {
    const top = h("div"), totals = h("div", "card figures"), nodes = h("div", "scrolls"), chart = new PowerChart();
    root.append(top, h("div", "halves", h("div", "stack", totals, chart.element), nodes));
    return () => {
      const now = power.ask(on("/power"), { at: shownSeq() }, shownVersion()), energy = chart.follow("");
      fill(top, heading("Power", now && [lead(now.idle_reserve, now.pools.length > 0), era() === "ahead" && " This is the present."], legend(states.map((state) => [state, state]))));
      fill(totals, now && [
        figure("drawn", watts(now.watts)), figure("less than with all on", percent(now.saving, 1)), figure("over the whole history", energy ? `${number(energy.kwh)} kWh` : "–"),
        now.kinds.map((kind) => figure(kind.kind, watts(kind.watts))),
      ]);
      fill(nodes, now ? byNode(now.nodes) : waiting(power));
    };
  },
};
