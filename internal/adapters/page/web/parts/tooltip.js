import { byID, fill } from "../core/dom.js";
import { clamp } from "../core/format.js";

/** Shows content beside a point of the window. @param {Point & {above?: boolean}} at @param {Child[]} content */
export function showTooltip({ x, y, above }, ...content) {
  const tip = byID("tooltip"), gap = 14;
  fill(tip, content);
  tip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tip;
  const left = x + gap + width > innerWidth ? x - gap - width : x + gap, top = above || y + gap + height > innerHeight ? y - gap - height : y + gap;
  tip.style.translate = `${Math.round(clamp(left, 0, innerWidth))}px ${Math.round(clamp(top, 0, innerHeight))}px`;
}

export function hideTooltip() {
  byID("tooltip").hidden = true;
}
