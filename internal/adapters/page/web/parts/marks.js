// The marks above the slider. Each kind has a lane, in which those that would touch are merged.

import { go, href, param } from "../core/address.js";
import { fill, h } from "../core/dom.js";
import { clamp, count, moment } from "../core/format.js";
import { redraw } from "../core/redraw.js";
import { twin } from "../core/twin.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

/** Marks of one kind, at the place of the first: a share of the slider's length. @typedef {{share: number, marks: Mark[]}} Group */

/** @type {Record<string, string>} */
const glyphs = { cut: "✕", repair: "✓", plan: "◆" };
/** The room that a mark takes, and how many a tooltip lists. */
const apartPX = 20, listed = 8;

/** The event that the address names, or NaN. */
const namedSeq = () => (/^\d+$/.test(param("at")) ? Number(param("at")) : NaN);

/** The mark that the address names. */
export function currentMark() {
  const seq = namedSeq();
  return seq ? twin.marks.find((mark) => mark.seq === seq) : undefined;
}

/** Where the address lies among the marks. A time lies after the event that it shows, and the view of it may still be loading. */
function placeAmongMarks() {
  if (!Number.isNaN(namedSeq())) return namedSeq();
  const time = param("at").endsWith("Z") ? Date.parse(param("at")) : NaN;
  if (Number.isNaN(time)) return twin.shown.head.seq + 0.5;
  return (twin.marks.filter((mark) => Date.parse(mark.time) <= time).at(-1)?.seq ?? 0) + 0.5;
}

/** Page Up and Page Down go from mark to mark, merged or not. @param {KeyboardEvent} event */
export function jump(event) {
  const from = placeAmongMarks();
  if (event.key === "PageUp") go({ at: twin.marks.find((mark) => mark.seq > from)?.seq });
  else if (event.key === "PageDown") go({ at: twin.marks.filter((mark) => mark.seq < from).at(-1)?.seq ?? param("at") });
  else return;
  event.preventDefault();
}

/** @param {(mark: Mark) => number} shareOf @param {number} apart */
function groupMarks(shareOf, apart) {
  /** @type {Record<string, Group[]>} */
  const lanes = {};
  for (const mark of twin.marks) {
    const lane = (lanes[mark.kind] ??= []), last = lane.at(-1), share = shareOf(mark);
    if (last && share - last.share < apart) last.marks.push(mark);
    else lane.push({ share, marks: [mark] });
  }
  return Object.values(lanes).flat();
}

/** @param {Mark} mark */
const tell = (mark) => `${moment(mark.time)}: ${mark.summary}`;

/** Each click on a merged mark leads to the next that it holds. @param {Group} group @param {number} current its index there, or -1 */
function markLink({ share, marks }, current) {
  const [first] = marks, several = marks.length > 1;
  return h("a", {
    "data-key": first.seq, class: `mark ${first.kind}${several ? " several" : ""}`, href: href({ at: marks[(current + 1) % marks.length].seq }), tabindex: -1,
    "aria-label": `${tell(first)}${several ? `, and ${marks.length - 1} more` : ""}`, "aria-current": current >= 0 && "true", style: `left: ${(100 * share).toFixed(2)}%`,
  }, glyphs[first.kind] ?? "•");
}

/** @param {Mark[]} marks @param {number} current */
function listing(marks, current) {
  const earlier = clamp(current - listed / 2, 0, Math.max(marks.length - listed, 0)), later = marks.length - earlier - listed;
  return [
    earlier > 0 && h("small", null, count(earlier, "earlier mark")),
    marks.slice(earlier, earlier + listed).map((mark, i) => h(earlier + i === current ? "b" : "span", null, tell(mark))),
    later > 0 && h("small", null, count(later, "later mark")),
  ];
}

/**
 * Returns what brings the marks up to date. The tooltip is that of the mark under the pointer, or else
 * of the one that the slider's keys have led to.
 * @param {HTMLElement} root @param {HTMLElement} slider @param {(mark: Mark) => number} shareOf
 */
export function mountMarks(root, slider, shareOf) {
  let widthPX = 0, pointed = 0, telling = false;
  new ResizeObserver(([{ contentRect }]) => ((widthPX = contentRect.width), redraw())).observe(root);
  /** @param {number} seq */
  const point = (seq) => seq !== pointed && ((pointed = seq), redraw());
  root.onpointerover = ({ target }) => void point(Number(/** @type {HTMLElement} */ (target).dataset.key ?? 0));
  root.onpointerleave = () => void point(0);
  slider.onfocus = slider.onblur = redraw;

  return () => {
    const groups = groupMarks(shareOf, apartPX / widthPX), current = currentMark();
    /** @param {Group} group */
    const indexIn = (group) => (current ? group.marks.indexOf(current) : -1);
    fill(root, groups.map((group) => markLink(group, indexIn(group))));
    const told = groups.find((group) => (pointed ? group.marks[0].seq === pointed : indexIn(group) >= 0 && slider.matches(":focus-visible")));
    if (told) {
      const { left, top } = root.getBoundingClientRect();
      showTooltip({ x: left + told.share * widthPX, y: top, above: true }, listing(told.marks, indexIn(told)));
    } else if (telling) hideTooltip();
    telling = Boolean(told);
  };
}
