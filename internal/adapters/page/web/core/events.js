import { get } from "./api.js";

/** The types that make up most of a live log, and are seldom what a reader looks for. */
export const routine = ["hardware.confirmed", "transponder.switched"];

/** What is no news either: a plan's single steps, and time passing. */
export const noNews = [...routine, "lightpath.moved", "lightpath.lit", "lightpath.released", "plan.completed", "clock.advanced"];

/**
 * Returns the last events up to `until` that pass the audit's filters, the newest first. The audit
 * reads forwards, so this asks for ever longer stretches going back.
 * @param {string} path @param {Params} params with until, a sequence number; limit; and skip, types joined by commas to leave out
 * @returns {Promise<Entry[]>}
 */
export async function latestEvents(path, { until, limit, skip, ...filters }) {
  const wanted = Number(limit), skipped = String(skip).split(",");
  /** @type {Entry[]} */
  const found = [];
  for (let last = Number(until), width = wanted; last > 0 && found.length < wanted; last -= width, width *= 4) {
    /** @type {Entry[]} */
    let stretch = [];
    for (let after = Math.max(0, last - width); after !== undefined; ) {
      const page = await get(path, { ...filters, after, until: last });
      [stretch, after] = [[...stretch, ...page.events.filter((/** @type {Entry} */ e) => !skipped.includes(e.type))].slice(-wanted), page.next];
    }
    found.push(...stretch.reverse());
  }
  return found.slice(0, wanted);
}

/** How an event is set off in a list: "bad", "good", "plan" or "". @param {string} type */
export function tone(type) {
  if (/\.(failed|refused|faulted|degraded|rejected)$/.test(type)) return "bad";
  if (/\.(repaired|mended)$/.test(type)) return "good";
  return /^(plan|planner|lightpath)\./.test(type) ? "plan" : "";
}
