// Moves the address through time by itself.

import { branch, go, onAddress, param, slide } from "../core/address.js";
import { hour, iso } from "../core/format.js";
import { moveMS } from "../core/network.js";
import { redraw } from "../core/redraw.js";
import { era, isLoading, shownTime, twin } from "../core/twin.js";

/** A speed is seconds of the branch in a second, or "events" for one event at a time. */
export const player = { playing: false, speed: "600" };

let timer = 0, expected = "", horizonVersion = "", lastEnd = 0;

/** The end of what lies ahead: that of the last booking, and an hour at least. */
export function horizon() {
  if (horizonVersion !== `${branch()} ${twin.live.version}`) {
    [horizonVersion, lastEnd] = [`${branch()} ${twin.live.version}`, 0];
    for (const { end } of twin.live.services.values()) lastEnd = end ? Math.max(lastEnd, Date.parse(end)) : lastEnd;
  }
  return Math.max(lastEnd, twin.now + hour);
}

/** Whether all of the history lies at one instant, as on a manual clock that has not moved. */
export const isTimeless = () => twin.now <= twin.start;

export function stop() {
  player.playing = false;
  clearTimeout(timer);
  redraw();
}

/** Plays on until the present. @param {number} [through] an event at which to stop, going one at a time */
export function play(through) {
  stop();
  [player.playing, expected] = [true, param("at")];
  const byEvent = () => era() === "past" && (through !== undefined || player.speed === "events" || isTimeless());
  let last = performance.now();
  const later = () => (timer = window.setTimeout(next, byEvent() ? moveMS : 100));
  function next() {
    if (isLoading()) return later();
    const seq = twin.shown.head.seq + 1, time = shownTime() + (performance.now() - last) * (Number(player.speed) || 60);
    last = performance.now();
    if ((through !== undefined && seq > through) || (era() === "ahead" && time >= horizon())) return stop();
    const arrived = byEvent() ? seq >= twin.live.head.seq : era() === "past" && time >= twin.now;
    expected = arrived ? "" : byEvent() ? String(seq) : iso(time);
    slide({ at: expected });
    return arrived ? stop() : later();
  }
  later();
}

/** Goes one event back or on. @param {number} by */
export function step(by) {
  const seq = (/^\d+$/.test(param("at")) ? Number(param("at")) : twin.shown.head.seq) + by;
  go({ at: seq >= twin.live.head.seq ? null : Math.max(seq, 0) });
}

onAddress(() => player.playing && param("at") !== expected && stop());
