// The commands that change services and links. They go to the present of the branch on which they were begun.

import { branch, go } from "../core/address.js";
import { count, ends, iso, moment, size } from "../core/format.js";
import { twin } from "../core/twin.js";
import { ask, attempt, where } from "./dialog.js";
import { field, row } from "./fields.js";
import { note, toast } from "./widgets.js";

/** @import { Intent } from "../core/intent.js" */

/** A reply can say that the command is in the log and the devices are not through with it. @param {{fault?: string, unsettled?: boolean}} reply @param {string} text */
export function done(reply, text) {
  if (reply.fault) toast(`The devices failed: ${reply.fault}`, "bad");
  else toast(reply.unsettled ? `${text} Planners or devices are still at work.` : text);
}

/** Asks for a service, and selects it. @param {Intent} intent @param {object} body @param {string} [route] */
export async function requestService(intent, body, route = "/services") {
  const reply = await intent.send("POST", route, body);
  done(reply, `${reply.id} is ${reply.service_status ?? "accepted"}${reply.moved ? `; ${count(reply.moved, "lightpath")} moved to make room` : ""}.`);
  go({ branch: intent.branch, service: reply.id, at: null });
}

/** @param {Service} service */
export function resizeService(service) {
  const unit = service.slices ? "slices" : "gbps";
  ask({
    title: `Resize ${service.id}`,
    action: "Resize",
    body: field(service.slices ? "Slices" : "Gb/s", unit, { type: "number", min: 0, step: "any", required: true, value: service[unit] }),
    async submit(v, intent) {
      const wanted = { [unit]: Number(v[unit]) };
      done(await intent.send("POST", "/services/resize", { id: service.id, ...wanted }), `${service.id} now has ${size(wanted)}.`);
    },
  });
}

/** Sends only what has been edited, so the rest stays to the second. @param {Service} booking */
export function changeBooking({ id, start = "", end = "", deadline, ...booking }) {
  const unit = booking.slices ? "slices" : "gbps", minutes = (Date.parse(end) - Date.parse(start)) / 60_000;
  const was = { start: iso(start).slice(0, 16), deadline: deadline ? iso(deadline).slice(0, 16) : "", duration: minutes % 60 ? `${minutes}m` : `${minutes / 60}h`, size: String(booking[unit]) };
  ask({
    title: `Change booking ${id}`,
    action: "Change",
    body: [
      row(field("Start (UTC)", "start", { type: "datetime-local", required: true, value: was.start }),
        field("Or later, to end by (UTC)", "deadline", { type: "datetime-local", value: was.deadline })),
      row(field("Duration", "duration", { required: true, value: was.duration }),
        field(booking.slices ? "Slices" : "Gb/s", "size", { type: "number", min: 0, step: "any", required: true, value: was.size })),
    ],
    async submit(v, intent) {
      const times = (v.start !== was.start || v.deadline !== was.deadline) && { start: iso(`${v.start}Z`), deadline: v.deadline ? iso(`${v.deadline}Z`) : undefined };
      const reply = await intent.send("POST", "/bookings/change", { id, ...times, duration: v.duration === was.duration ? undefined : v.duration, [unit]: Number(v.size) });
      done(reply, reply.start ? `${id} now runs from ${moment(reply.start)} to ${moment(reply.end)}.` : `${id} is changed.`);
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
    async submit(_, intent) {
      // As a command, because a browser would resolve an id such as ".." in a path.
      done(await intent.send("POST", "/commands", { type: "service.remove", data: { id: service.id } }), `${service.id} is removed.`);
    },
  });
}

/** @param {Service} service */
export function join({ id, from, to, destinations = [] }) {
  const others = twin.live.head.nodes.map((node) => node.name).filter((name) => ![from, to, ...destinations].includes(name));
  ask({
    title: `Add a destination to ${id}`,
    action: "Join",
    body: field("Node", "node", { required: true }, others),
    submit: async ({ node }, intent) => done(await intent.send("POST", "/services/join", { id, destinations: [node] }), `${node} has joined ${id}.`),
  });
}

/** @param {string} id @param {string} node */
export function leave(id, node) {
  ask({
    title: `Take ${node} out of ${id} on ${where()}?`,
    action: "Leave",
    danger: true,
    body: note("The links that lead only to it are freed."),
    submit: async (_, intent) => done(await intent.send("POST", "/services/leave", { id, destinations: [node] }), `${node} has left ${id}.`),
  });
}

/** @param {Link} link @param {Intent} intent @param {string} [route] */
export async function cut(link, intent, route = "/links/fail") {
  const reply = await intent.send("POST", route, { link: link.id });
  done(reply, `${link.id} is cut: ${count(reply.affected.length, "service")} hit, and now ${reply.down.length} down and ${reply.squeezed.length} squeezed.`);
}

/** Asks first on main, where it is no experiment. @param {Link} link */
export function failLink(link) {
  if (branch() !== "main") return attempt(`Cut ${link.id}`, (intent) => cut(link, intent));
  return ask({
    title: `Cut ${link.id} on the live network?`,
    action: "Cut",
    danger: true,
    body: note(`It carries ${count(twin.live.on(link.id).length, "lightpath")}. To see the outcome without touching them, try the cut on a branch.`),
    submit: (_, intent) => cut(link, intent),
  });
}

/** @param {Link} link */
export const repairLink = (link) => attempt(`Repair ${link.id}`, async (intent) => done(await intent.send("POST", "/links/repair", { link: link.id }), `${link.id} is repaired.`));

export function advanceClock() {
  ask({
    title: "Advance the clock",
    action: "Advance",
    body: field("By", "duration", { required: true, value: "1h" }),
    submit: ({ duration }, intent) => intent.send("POST", "/clock/advance", { duration }),
  });
}
