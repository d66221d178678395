// The slider that moves every view through time. Left of "now" lies the log, right of it what is booked.

import { branch, go, slide } from "../core/address.js";
import { byID, fill, h, set } from "../core/dom.js";
import { clamp, iso, moment, timeTicks } from "../core/format.js";
import { redraw } from "../core/redraw.js";
import { era, shownTime, twin } from "../core/twin.js";
import { currentMark, jump, mountMarks } from "./marks.js";
import { advanceClock } from "./operate.js";
import { horizon, isTimeless, play, player, step, stop } from "./player.js";
import { mayManage, visitor } from "./signin.js";
import { button, iconButton, select } from "./widgets.js";

/** The slider's length, and where on it the present is. */
const length = 1000, present = 800;
const speeds = { 1: "1×", 10: "10×", 60: "60×", 600: "600×", 3600: "1 h/s", 86400: "1 day/s", events: "by event" };

/** @param {number} time @param {number} seq */
function place(time, seq) {
  if (time > twin.now) return Math.min(length, present + ((length - present) * (time - twin.now)) / (horizon() - twin.now));
  return present * clamp(isTimeless() ? seq / (twin.live.head.seq || 1) : (time - twin.start) / (twin.now - twin.start), 0, 1);
}

/** @param {number} position */
function pointAt(position) {
  if (position === present) return null;
  if (position > present) return iso(twin.now + ((horizon() - twin.now) * (position - present)) / (length - present));
  // A millisecond on, as events have microseconds and the first must not be missed.
  return isTimeless() ? Math.round((twin.live.head.seq * position) / present) : iso(twin.start + ((twin.now - twin.start) * position) / present + 1);
}

/** @param {number} position */
const at = (position) => `left: ${((100 * position) / length).toFixed(1)}%`;

function scale() {
  const ticks = [...timeTicks(twin.start, twin.now, 7), ...timeTicks(twin.now, horizon(), 2)];
  return [
    ticks.map(({ at: time, label }) => Math.abs(place(time, 0) - present) > 45 && !(isTimeless() && time <= twin.now) && h("span", { style: at(place(time, 0)) }, label)),
    h("b", { style: at(present) }, "now"),
  ];
}

export function mountTimeline() {
  const controls = h("div", "tools"), after = h("div", "tools"), above = h("div", "marks"), below = h("div", "scale");
  const slider = h("input", { type: "range", min: 0, max: length, "aria-label": "Moment shown" });
  const drawMarks = mountMarks(above, slider, (mark) => place(Math.min(Date.parse(mark.time), twin.now), mark.seq) / length);
  let dragging = false;
  slider.onpointerdown = () => (dragging = true);
  slider.onpointerup = slider.onpointercancel = () => (dragging = false);
  slider.onkeydown = jump;
  slider.oninput = () => slide({ at: pointAt(dragging && Math.abs(slider.valueAsNumber - present) < 8 ? present : slider.valueAsNumber) });
  byID("timeline").append(controls, h("div", "track", above, slider, below), after);

  return () => {
    const isManual = branch() !== "main" || visitor.clock === "manual", running = player.playing || (era() === "now" && !isManual);
    // Where the present stands still, there is only the history to play.
    const start = () => (era() === "now" && go({ at: 1 }), play());
    const pause = () => (player.playing ? stop() : go({ at: twin.live.head.seq }));
    slider.disabled = !twin.live.head.seq;
    fill(controls,
      iconButton("One event back", "M6 5v10M15 5l-6 5 6 5z", () => step(-1)),
      running ? iconButton("Pause", "M7 5v10M13 5v10", pause) : iconButton("Play", "M6.5 4.5l9 5.5-9 5.5z", start),
      iconButton("One event on", "M14 5v10M5 5l6 5-6 5z", () => step(1)),
      select(speeds, player.speed, (speed) => ((player.speed = speed), redraw()), "Speed"));
    fill(after,
      isManual && mayManage() && button("Advance…", advanceClock, "", era() === "past"),
      button("Now", () => go({ at: null }), "", era() === "now"));
    if (!twin.live.version) return;
    const position = era() === "now" ? present : Math.round(place(shownTime(), twin.shown.head.seq));
    // By keyboard the slider must get past steps that show the same moment.
    const held = dragging || (document.activeElement === slider && isTimeless() && era() === "past" && pointAt(slider.valueAsNumber) === twin.shown.head.seq);
    if (!held && slider.valueAsNumber !== position) slider.valueAsNumber = position;
    set(slider, "aria-valuetext", era() === "now" ? "now" : [moment(shownTime()), currentMark()?.summary].filter(Boolean).join(": "));
    drawMarks();
    fill(below, scale());
  };
}
