// A planner on the official NATS client. Whenever a service ends, it moves the
// highest lightpath that fits lower down into the lowest slot that is free.
//
//   cd examples/planners/node && npm ci && node fill-gaps.js

import { randomUUID } from "node:crypto";
import { connect, headers } from "@nats-io/transport-node";

/**
 * The fields that this planner reads. /openapi.json has them all.
 * @typedef {{id: string, route: string[], link_ids: string[], first_slice: number, slices: number, mode?: string, gbps: number}} Place
 * @typedef {Place & {service: string, status: string, direction?: string}} Lightpath
 * @typedef {{seq: number, services: {id: string, pinned?: boolean}[], lightpaths: Lightpath[]}} State
 * @typedef {{op: "move", service: string, from: Place, lightpaths: Place[]}} Step
 * @typedef {{status: string, plan?: number, proposed?: boolean, detail?: string}} Reply
 */

const server = process.env.FLEXTWIN_SERVER ?? "http://127.0.0.1:7420";
const branch = process.env.FLEXTWIN_BRANCH ?? "main";
const token = process.env.FLEXTWIN_TOKEN;
const planner = "fill-gaps";
const tries = 3;

/** @param {string} path */
async function get(path) {
  const response = await fetch(server + path, { headers: token ? { Authorization: `Bearer ${token}` } : {} });
  if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
  return response.json();
}

/**
 * Names the fibres that a lightpath holds, each by its link and the node that it leaves.
 * @param {Lightpath} lp
 */
function fibres(lp) {
  const ends = lp.direction === "one-way" ? 1 : 2;
  return lp.link_ids.flatMap((link, hop) => lp.route.slice(hop, hop + ends).map((node) => `${link}\n${node}`));
}

/**
 * @param {State} state
 * @returns {Step | undefined}
 */
function plan({ services, lightpaths }) {
  const pinned = new Set(services.filter((s) => s.pinned).map((s) => s.id));
  const rising = [...lightpaths].sort((a, b) => a.first_slice - b.first_slice);
  for (const lp of [...rising].reverse()) {
    if (pinned.has(lp.service) || lp.status === "down") continue;
    const own = new Set(fibres(lp));
    let first = 0;
    for (const other of rising) {
      if (other !== lp && other.first_slice < first + lp.slices && fibres(other).some((f) => own.has(f))) {
        first = Math.max(first, other.first_slice + other.slices);
      }
    }
    if (first < lp.first_slice) {
      const { id, route, link_ids, first_slice, slices, mode, gbps } = lp;
      const from = { id, route, link_ids, first_slice, slices, mode, gbps };
      return { op: "move", service: lp.service, from, lightpaths: [{ ...from, first_slice: first }] };
    }
  }
}

const nats = process.env.FLEXTWIN_NATS ?? /** @type {{nats: string}} */ (await get("/v1/server")).nats;
// The embedded NATS takes the token on connecting. An outside one has users of its own, and there
// each command carries the token in a header.
const { username, password } = URL.canParse(nats) ? new URL(nats) : { username: "", password: "" };
const login = username ? { user: decodeURIComponent(username), pass: decodeURIComponent(password) } : { token };
const nc = await connect({ servers: nats.replace(/\/\/.*@/, "//"), ...login });
const bearer = headers();
if (token) bearer.set("Authorization", `Bearer ${token}`);
const removals = nc.subscribe(`flextwin.evt.${branch}.service.removed`);
await nc.flush();
console.log(`listening on ${branch}`);

for await (const message of removals) {
  const trigger = /** @type {{seq: number}} */ (message.json()).seq;
  // The network may change while we think. Then the plan is rejected whole, and we look again.
  for (let n = 0; n < tries; n++) {
    const state = /** @type {State} */ (await get(`/v1/branches/${branch}/state`));
    const step = plan(state);
    if (!step) break;
    const command = { id: randomUUID(), type: "plan.submit", actor: planner, wait: true, data: { planner, trigger, seq: state.seq, steps: [step] } };
    const answer = await nc.request(`flextwin.cmd.${branch}`, JSON.stringify(command), { timeout: 60_000, headers: bearer });
    const reply = /** @type {Reply} */ (answer.json());
    if (reply.status === "ok") console.log(`plan ${reply.plan} ${reply.proposed ? "proposes to move" : "moves"} ${step.service}`);
    else console.log(`${reply.status}: ${reply.detail}`);
    if (reply.status !== "refused") break;
  }
}
