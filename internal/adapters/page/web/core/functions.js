// What the nodes' functions are used for, as the server counts it.

import { on, session } from "./api.js";
import { Query } from "./query.js";
import { shownSeq, shownVersion, twin } from "./twin.js";

/** @typedef {{function: string, node: string, units: number, used: number, services: string[]}} Host one function at one node */

/** @type {Query<{seq: number, functions: Host[]}>} */
export const functionUse = new Query();

/** The hosts at the moment shown, or at present if that is ahead. Undefined while the server has not told, as it never does to a domain's token. */
export function shownHosts() {
  const hosting = new Set(twin.shown.head.nodes.flatMap((site) => (site.functions ? [site.name] : [])));
  if (!hosting.size) return [];
  if (session.domain) return undefined;
  // The answer for another moment stands in for a while, and may be about another network.
  return functionUse.ask(on("/functions"), { at: shownSeq() }, shownVersion())?.functions.filter((host) => hosting.has(host.node));
}
