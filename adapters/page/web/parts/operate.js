// The commands that change services and links. They go to the present of the branch that is shown.

import { branch, go, param } from "../core/address.js";
import { on, send } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, ends, hour, iso, size } from "../core/format.js";
import { era, shownTime, twin } from "../core/twin.js";
import { ask, attempt, choice, field, row, tick } from "./dialog.js";
import { note, toast } from "./widgets.js";

const where = () => (branch() === "main" ? "the live network" : `branch ${branch()}`);

/** A reply can say that the command is in the log and the devices are not through with it. @param {{fault?: string, unsettled?: boolean}} reply @param {string} text */
export function done(reply, text) {
  if (reply.fault) toast(`The devices failed: ${reply.fault}`, "bad");
  else toast(reply.unsettled ? `${text} Planners or devices are still at work.` : text);
}

/** @param {boolean} [booking] */
export function addService(booking = era() === "ahead") {
  const names = twin.live.head.nodes.map((node) => node.name), link = twin.live.links.get(param("link"));
  const soon = era() === "ahead" ? shownTime() : Math.ceil(twin.now / hour + 0.5) * hour;
  /** @param {string} local */
  const utc = (local) => (local ? iso(`${local}Z`) : undefined);
  ask({
    title: `${booking ? "Book" : "Add"} a service on ${where()}`,
    action: booking ? "Book" : "Add",
    body: [
      row(field("From", "from", { required: true, value: link?.a ?? param("node") }, names), field("To", "to", { required: true, value: link?.b }, names)),
      row(field("Size", "size", { type: "number", min: 0, step: "any", required: true, value: 100 }), choice("Unit", "unit", { gbps: "Gb/s", slices: "slices" })),
      booking && row(
        field("Start (UTC)", "start", { type: "datetime-local", required: true, value: iso(soon).slice(0, 16) }),
        field("Or later, to end by (UTC)", "deadline", { type: "datetime-local" })),
      row(field("Duration", "duration", booking ? { required: true, value: "2h" } : { placeholder: "until removed, or 90m, 2h" }), field("Name", "id", { placeholder: "generated" })),
      h("div", "ticks", tick("One way", "one_way"), tick("Protected", "protect"), tick("Pinned", "pinned"), tick("High priority", "high")),
    ],
    async submit(v) {
      const reply = await send("POST", on("/services"), {
        id: v.id || undefined, from: v.from, to: v.to, [v.unit]: Number(v.size),
        duration: v.duration || undefined, start: utc(v.start), deadline: utc(v.deadline),
        direction: v.one_way && "one-way", priority: v.high && "high", protect: v.protect && true, pinned: v.pinned && true,
      });
      done(reply, `${reply.id} is ${reply.service_status ?? "accepted"}${reply.moved ? `; ${count(reply.moved, "lightpath")} moved to make room` : ""}.`);
      go({ service: reply.id, at: null });
    },
  });
}

/** @param {Service} service */
export function resizeService(service) {
  const unit = service.slices ? "slices" : "gbps";
  ask({
    title: `Resize ${service.id}`,
    action: "Resize",
    body: field(service.slices ? "Slices" : "Gb/s", unit, { type: "number", min: 0, step: "any", required: true, value: service[unit] }),
    async submit(v) {
      const wanted = { [unit]: Number(v[unit]) };
      done(await send("POST", on("/services/resize"), { id: service.id, ...wanted }), `${service.id} now has ${size(wanted)}.`);
    },
  });
}

/** @param {Service} service */
export function removeService(service) {
  ask({
    title: `Remove ${service.id} from ${where()}?`,
    action: "Remove",
    danger: true,
    body: note(`${ends(service)}, ${size(service)}. Its spectrum is freed.`),
    async submit() {
      // As a command, because a browser would resolve an id such as ".." in a path.
      done(await send("POST", on("/commands"), { type: "service.remove", data: { id: service.id } }), `${service.id} is removed.`);
    },
  });
}

/** @param {Link} link @param {string} [name] the branch */
export async function cut(link, name) {
  const reply = await send("POST", on("/links/fail", name), { link: link.id });
  done(reply, `${link.id} is cut: ${count(reply.affected.length, "service")} hit, and now ${reply.down.length} down and ${reply.squeezed.length} squeezed.`);
}

/** Asks first on main, where it is no experiment. @param {Link} link */
export function failLink(link) {
  if (branch() !== "main") return attempt(`${link.id} was not cut`, () => cut(link));
  return ask({
    title: `Cut ${link.id} on the live network?`,
    action: "Cut",
    danger: true,
    body: note(`It carries ${count(twin.live.on(link.id).length, "lightpath")}. To see the outcome without touching them, try the cut on a branch.`),
    submit: () => cut(link),
  });
}

/** @param {Link} link */
export const repairLink = (link) => attempt(`${link.id} was not repaired`, async () => done(await send("POST", on("/links/repair"), { link: link.id }), `${link.id} is repaired.`));

export function advanceClock() {
  ask({
    title: `Advance the clock of ${where()}`,
    action: "Advance",
    body: field("By", "duration", { required: true, value: "1h" }),
    submit: ({ duration }) => send("POST", on("/clock/advance"), { duration }),
  });
}
