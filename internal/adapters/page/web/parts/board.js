// A canvas with a row for each link and blocks along it. Only the visible rows are drawn, so its
// cost does not grow with the network.

import { go, param } from "../core/address.js";
import { h } from "../core/dom.js";
import { clamp } from "../core/format.js";
import { redraw } from "../core/redraw.js";
import { colour } from "../core/theme.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

/**
 * @typedef {object} Block
 * @property {number} from
 * @property {number} to
 * @property {string} tint a colour variable
 * @property {string} [part] "there" for the upper half of the row, "back" for the lower
 * @property {number} [height] as a share of the row, from its foot
 * @property {number} [alpha]
 * @property {string} [look] "hollow", "crossed" or "marked"
 * @property {number} [label] a number to write on it
 * @property {() => Child} [describe] for its tooltip
 * @property {Params} [choose] where a click leads
 *
 * @typedef {object} Scene
 * @property {Link[]} links
 * @property {number} from
 * @property {number} to
 * @property {(most: number) => {at: number, label: string}[]} ticks
 * @property {(link: Link) => Block[]} blocks
 * @property {(link: Link) => string} note at the row's end
 * @property {(link: Link) => number} [limit] where the row ends, if before the others
 * @property {number} [line] a place to mark across all rows
 * @property {number} [zoom]
 * @property {(link: Link) => Params} [choose] where a click leads if no block says; else it selects the link
 */

const axis = 26, noteWidth = 48;

export class Board {
  #canvas = h("canvas");
  #extent = h("div", null, this.#canvas);
  element = h("div", { class: "board", tabindex: 0, role: "application" }, this.#extent);
  /** @type {Scene | undefined} */
  #scene;
  #size = { x: 0, y: 0 };
  #scroll = { x: 0, y: 0 };
  #gutter = 150;
  #row = 20;
  #revealed = "";
  /** Where the keyboard is. @type {{row: number, at: number} | undefined} */
  #cursor;

  /** @param {string} name */
  constructor(name) {
    const board = this.element;
    board.ariaLabel = `${name}. Arrow keys go from block to block, and Enter selects.`;
    const measure = () => {
      [this.#size, this.#scroll] = [{ x: board.clientWidth, y: board.clientHeight }, { x: board.scrollLeft, y: board.scrollTop }];
      redraw();
    };
    new ResizeObserver(measure).observe(board);
    board.onscroll = measure;
    this.#canvas.onpointermove = (event) => {
      const { link, block } = this.#under(event);
      this.#canvas.style.cursor = link ? "pointer" : "";
      if (block?.describe) showTooltip({ x: event.clientX, y: event.clientY }, block.describe());
      else hideTooltip();
    };
    this.#canvas.onpointerleave = hideTooltip;
    this.#canvas.onclick = (event) => {
      const { link, block } = this.#under(event);
      if (link) this.#choose(link, block);
    };
    board.onkeydown = (event) => this.#key(event);
    board.onblur = () => ((this.#cursor = undefined), hideTooltip(), redraw());
  }

  /** Where the blocks begin and end, in pixels, for a picture that is to line up with them. */
  get span() {
    return [this.#gutter, this.#gutter + this.#width];
  }

  get #width() {
    return (this.#size.x - this.#gutter - noteWidth) * (this.#scene?.zoom ?? 1);
  }

  /** @param {number} value */
  #x(value) {
    const { from = 0, to = 1 } = this.#scene ?? {};
    return this.#gutter - this.#scroll.x + (this.#width * (value - from)) / (to - from);
  }

  /** @param {number} row */
  #y(row) {
    return axis + row * this.#row - this.#scroll.y;
  }

  /** @param {MouseEvent} event */
  #under({ offsetX: x, offsetY: y }) {
    const row = (y - this.#y(0)) / this.#row, link = y > axis ? this.#scene?.links[Math.floor(row)] : undefined, other = row % 1 < 0.5 ? "back" : "there";
    const blocks = link && x >= this.#gutter ? (this.#scene?.blocks(link) ?? []) : [];
    return { link, block: blocks.filter((b) => b.describe && b.part !== other && this.#x(b.from) <= x && x < Math.max(this.#x(b.to), this.#x(b.from) + 2)).at(-1) };
  }

  /** @param {Link} link @param {Block} [block] */
  #choose(link, block) {
    hideTooltip();
    go(block?.choose ?? this.#scene?.choose?.(link) ?? { link: link.id });
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const move = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], Enter: [0, 0] }[event.key], scene = this.#scene;
    if (!move || !scene || event.altKey) return undefined;
    event.preventDefault();
    const row = this.#cursor ? clamp(this.#cursor.row + move[0], 0, scene.links.length - 1) : 0, link = scene.links[row], at = this.#cursor?.at ?? scene.from;
    const blocks = scene.blocks(link).filter((b) => b.describe).sort((a, b) => a.from - b.from), here = blocks.filter((b) => b.from <= at).length - 1;
    const block = blocks[clamp(here + (this.#cursor ? move[1] : 0), 0, blocks.length - 1)];
    this.#cursor = { row, at: block?.from ?? at };
    if (event.key === "Enter") return this.#choose(link, block);
    this.#scrollIntoView(row, this.#cursor.at);
    const { left, top } = this.element.getBoundingClientRect();
    showTooltip({ x: left + this.#x(this.#cursor.at), y: top + this.#y(row + 0.5) }, h("small", null, link.id), block?.describe?.());
    return redraw();
  }

  /** @param {number} row @param {number} [at] */
  #scrollIntoView(row, at) {
    const y = this.#y(row), x = at === undefined ? this.#gutter : this.#x(at);
    if (y < axis || y + this.#row > this.#size.y) this.element.scrollTop += y - this.#size.y / 2;
    if (x < this.#gutter || x > this.#size.x - noteWidth) this.element.scrollLeft += x - this.#size.x / 2;
    this.#scroll = { x: this.element.scrollLeft, y: this.element.scrollTop };
  }

  /** @param {Scene} scene */
  draw(scene) {
    const { x: width, y: height } = this.#size, canvas = this.#canvas, ratio = devicePixelRatio, pen = canvas.getContext("2d");
    if (!width || !pen) return;
    this.#scene = scene;
    this.#gutter = clamp(24 + 6.6 * scene.links.reduce((most, link) => Math.max(most, link.id.length), 0), 70, 190);
    this.#row = clamp(Math.floor((height - axis - 4) / scene.links.length), 16, 34);
    this.#extent.style.cssText = `width: ${this.#width + this.#gutter + noteWidth}px; height: ${Math.max(height, axis + scene.links.length * this.#row)}px`;
    if (canvas.width !== Math.round(width * ratio) || canvas.height !== Math.round(height * ratio)) {
      [canvas.width, canvas.height, canvas.style.cssText] = [Math.round(width * ratio), Math.round(height * ratio), `width: ${width}px; height: ${height}px`];
    }
    const chosen = scene.links.findIndex((link) => link.id === param("link"));
    if (chosen >= 0 && this.#revealed !== param("link")) this.#scrollIntoView(chosen);
    this.#revealed = param("link");

    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.textBaseline = "middle";
    const first = Math.max(0, Math.floor(this.#scroll.y / this.#row));
    scene.links.slice(first, first + Math.ceil(height / this.#row)).forEach((link, i) => this.#drawRow(pen, scene, link, first + i));
    pen.clearRect(0, 0, width, axis);
    pen.font = font(400);
    pen.textAlign = "center";
    for (const { at, label } of scene.ticks(this.#width / 90)) {
      if (this.#x(at) < this.#gutter - 1 || this.#x(at) > width - noteWidth + 1) continue;
      pen.fillStyle = colour("muted");
      pen.fillText(label, this.#x(at), 11);
      pen.fillRect(Math.round(this.#x(at)), axis - 6, 1, 4);
    }
    pen.fillStyle = colour("ink");
    if (scene.line !== undefined && scene.line > scene.from) pen.fillRect(this.#x(scene.line) - 1, axis - 6, 2, Math.min(height, this.#y(scene.links.length)) - axis + 6);
  }

  /** A label is in its block if it fits. Narrow neighbours share one, after the last of them. @param {CanvasRenderingContext2D} pen @param {Block[]} blocks @param {number} y */
  #drawLabels(pen, blocks, y) {
    if (!blocks.length) return;
    [pen.font, pen.fillStyle, pen.strokeStyle, pen.lineWidth, pen.lineJoin, pen.textAlign] = [font(700), colour("ink"), colour("surface"), 3, "round", "left"];
    let text = "";
    blocks.sort((a, b) => a.from - b.from).forEach((block, i) => {
      text += block.label;
      const { width } = pen.measureText(text), from = this.#x(block.from), to = this.#x(block.to), fits = width + 6 < to - from;
      if (!fits && blocks[i + 1] && this.#x(blocks[i + 1].from) < to + width + 8) {
        text += ", ";
        return;
      }
      const x = fits ? (from + to - width) / 2 : to + 4;
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
      text = "";
    });
    pen.lineJoin = "miter";
  }

  /** @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Link} link @param {number} row */
  #drawRow(pen, scene, link, row) {
    const y = this.#y(row) + 1, height = this.#row - 3, right = this.#size.x - noteWidth, chosen = link.id === param("link");
    pen.fillStyle = colour(link.up ? "well" : "bad-wash");
    pen.fillRect(this.#gutter, y, this.#x(scene.limit?.(link) ?? scene.to) - this.#gutter, height);
    const blocks = scene.blocks(link);
    for (const block of blocks) {
      const x = Math.round(this.#x(block.from)), wide = Math.round(this.#x(block.to)) - x, width = Math.max(1, wide - Number(wide > 2 && !block.height));
      if (x > right || x + width < this.#gutter) continue;
      const half = block.part === "there" || block.part === "back", tall = half ? height / 2 : height * (block.height ?? 1), top = block.part === "there" ? y : y + height - tall;
      pen.globalAlpha = block.alpha ?? 1;
      pen.fillStyle = pen.strokeStyle = colour(block.tint);
      pen.lineWidth = 1;
      if (block.look === "hollow" || block.look === "crossed") pen.strokeRect(x + 0.5, top + 0.5, width - 1, tall - 1);
      else pen.fillRect(x, top, width, tall);
      if (block.look === "crossed") pen.stroke(new Path2D(`M${x} ${top + tall}l${width} ${-tall}`));
      pen.globalAlpha = 1;
      if (block.look === "marked" || (this.#cursor?.row === row && this.#cursor.at === block.from)) {
        [pen.strokeStyle, pen.lineWidth] = [colour("ink"), 2];
        pen.strokeRect(x, top, width, tall);
      }
    }
    this.#drawLabels(pen, blocks.filter((block) => block.label), y + height / 2 + 0.5);
    pen.clearRect(0, y - 1, this.#gutter - 1, this.#row);
    pen.clearRect(right + 1, y - 1, noteWidth, this.#row);
    if (chosen) {
      [pen.strokeStyle, pen.lineWidth] = [colour("accent"), 2];
      pen.strokeRect(this.#gutter - 1, y - 1, right - this.#gutter + 2, height + 2);
    }
    pen.font = font(chosen || !link.up ? 600 : 400);
    pen.fillStyle = colour(!link.up ? "bad" : chosen ? "accent" : "ink");
    pen.textAlign = "right";
    pen.fillText(link.id.length > 26 ? `${link.id.slice(0, 25)}…` : link.id, this.#gutter - 8, y + height / 2 + 0.5, this.#gutter - 10);
    pen.fillStyle = colour(link.up ? "muted" : "bad");
    pen.fillText(link.up ? scene.note(link) : "✕ cut", this.#size.x - 8, y + height / 2 + 0.5);
  }
}

/** @param {number} weight */
const font = (weight) => `${weight} 11.5px Inter, system-ui, sans-serif`;
