// The form that asks for a service of any kind.

import { param } from "../core/address.js";
import { session } from "../core/api.js";
import { h } from "../core/dom.js";
import { hour, iso, minute } from "../core/format.js";
import { era, shownTime, twin } from "../core/twin.js";
import { ask } from "./dialog.js";
import { choice, field, repeated, row, tick } from "./fields.js";
import { pickFile } from "./files.js";
import { requestService } from "./operate.js";
import { button, note } from "./widgets.js";

/** @typedef {Record<string, string>} Values */
/** @typedef {{label: string, fields(): Child[], ticks: string[], read(v: Values): object}} Kind */

/** @param {string} label @param {string} name @param {string} [value] */
const nodeField = (label, name, value) => field(label, name, { required: true, value, autofocus: name.startsWith("from") }, twin.live.head.nodes.map((node) => node.name));

/** @param {string} [suffix] */
const sizeFields = (suffix = "") => [
  field("Size", `size${suffix}`, { type: "number", min: 0, step: "any", required: true, value: 100 }), choice("Unit", `unit${suffix}`, { gbps: "Gb/s", slices: "slices" }),
];

/** @param {Values} v @param {string} [suffix] */
const sizeOf = (v, suffix = "") => ({ [v[`unit${suffix}`]]: Number(v[`size${suffix}`]) });

/** The suffixes of the rows that have a field, in their order. @param {Values} v @param {string} name */
const rowsOf = (v, name) => Object.keys(v).filter((key) => key.startsWith(`${name}-`)).map((key) => key.slice(name.length));

const chosenLink = () => twin.live.links.get(param("link"));
const source = () => nodeField("From", "from", chosenLink()?.a ?? param("node"));
const bothEnds = () => [row(source(), nodeField("To", "to", chosenLink()?.b)), row(sizeFields())];

function stages() {
  const offered = [...new Set(twin.live.head.nodes.flatMap((node) => Object.keys(node.functions ?? {})))].sort();
  return [
    !offered.length && note("No node offers a function. A network file gives them, as a node's ", h("code", null, "functions"), "."),
    repeated("function", 1, (n) => [
      field("Function", `function${n}`, { required: true }, offered), field("Units", `units${n}`, { type: "number", min: 1, value: 1 }),
      field("Slices up to it", `slices${n}`, { type: "number", min: 1, placeholder: "by the size" }),
    ]),
  ];
}

/** @type {Record<string, Kind>} */
const kinds = {
  plain: {
    label: "Between two nodes",
    fields: bothEnds,
    ticks: ["one_way", "protect", "pinned", "high"],
    read: (v) => ({ from: v.from, to: v.to, ...sizeOf(v) }),
  },
  multicast: {
    label: "To several destinations",
    fields: () => [row(source(), row(sizeFields())), repeated("destination", 2, (n) => nodeField("To", `to${n}`))],
    ticks: ["one_way", "pinned", "high"],
    read: (v) => ({ from: v.from, destinations: rowsOf(v, "to").map((n) => v[`to${n}`]), ...sizeOf(v) }),
  },
  chain: {
    label: "Through a chain of functions",
    fields: () => [bothEnds(), stages()],
    ticks: ["one_way", "pinned", "high"],
    read: (v) => ({
      ...kinds.plain.read(v),
      chain: rowsOf(v, "function").map((n) => ({ function: v[`function${n}`], units: Number(v[`units${n}`]) || undefined, slices: Number(v[`slices${n}`]) || undefined })),
    }),
  },
  virtual: {
    label: "A virtual network",
    fields: () => [
      choice("Its links have", "slots", { opaque: "each a slot of its own (opaque)", transparent: "all the same slot (transparent)" }),
      repeated("link", 2, (n) => [nodeField("From", `from${n}`), nodeField("To", `to${n}`), sizeFields(n)]),
      note("Or drop its file on the page, or ", button("pick one", pickFile, "link"), "."),
    ],
    ticks: ["pinned", "high"],
    read: (v) => ({ virtual: { kind: v.slots, links: rowsOf(v, "from").map((n) => ({ from: v[`from${n}`], to: v[`to${n}`], ...sizeOf(v, n) })) } }),
  },
};

/** @type {Record<string, string>} */
const tickLabels = { one_way: "One way", protect: "Protected", pinned: "Pinned", high: "High priority" };

/** @param {boolean} [booking] @param {string} [first] the kind that the form opens with */
export function addService(booking = era() === "ahead", first = "plain") {
  const soon = era() === "ahead" ? Math.ceil(shownTime() / minute) * minute : Math.ceil(twin.now / hour + 0.5) * hour;
  /** @param {string} local */
  const utc = (local) => (local ? iso(`${local}Z`) : undefined);
  const fields = h("div"), ticks = h("div", "ticks"), kind = choice("Kind", "kind", Object.fromEntries(Object.entries(kinds).map(([key, { label }]) => [key, label])), first);
  /** @param {Kind} chosen */
  function offer(chosen) {
    const typed = [...fields.querySelectorAll("input, select")].filter((control) => "value" in control);
    fields.replaceChildren(h("div", "stack", chosen.fields()));
    for (const old of typed) Object.assign(fields.querySelector(`[name="${old.getAttribute("name")}"]`) ?? {}, { value: old.value });
    ticks.replaceChildren(...chosen.ticks.filter((name) => !booking || name !== "protect").map((name) => tick(tickLabels[name], name)));
  }
  kind.onchange = (event) => offer(kinds[/** @type {HTMLSelectElement} */ (event.target).value]);
  offer(kinds[first]);
  ask({
    title: `${booking ? "Book" : "Add"} a service`,
    action: booking ? "Book" : "Add",
    body: [
      !booking && !session.domain && kind,
      fields,
      booking && row(
        field("Start (UTC)", "start", { type: "datetime-local", required: true, value: iso(soon).slice(0, 16) }),
        field("Or later, to end by (UTC)", "deadline", { type: "datetime-local" })),
      row(field("Duration", "duration", booking ? { required: true, value: "2h" } : { placeholder: "until removed, or 90m, 2h" }), field("Name", "id", { placeholder: "generated" })),
      ticks,
    ],
    submit: (v, intent) => requestService(intent, {
      id: v.id || undefined, ...kinds[v.kind ?? first].read(v), duration: v.duration || undefined, start: utc(v.start), deadline: utc(v.deadline),
      direction: v.one_way && "one-way", priority: v.high && "high", protect: v.protect && true, pinned: v.pinned && true,
    }),
  });
}
