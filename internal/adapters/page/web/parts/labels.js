// Finds room for the text on a map.

import { set } from "../core/dom.js";

/** @import { Line, Pin } from "./netmap.js" */

const cell = 6;
/** The sides of a node, as angles: right, left, above, below, and then the corners. */
const sides = [0, 4, 6, 2, 7, 1, 5, 3].map((eighth) => (eighth * Math.PI) / 4);

/** What is taken of a plane, in square cells. */
export class Room {
  #taken = new Set();

  /** @param {Point} centre @param {number} width @param {number} height */
  *#cells({ x, y }, width, height) {
    for (let i = Math.round((x - width / 2) / cell); i < (x + width / 2) / cell - 0.5; i++) {
      for (let j = Math.round((y - height / 2) / cell); j < (y + height / 2) / cell - 0.5; j++) yield i * 40_009 + j;
    }
  }

  /** @param {Point} centre @param {number} width @param {number} height */
  isFree(centre, width, height) {
    for (const one of this.#cells(centre, width, height)) {
      if (this.#taken.has(one)) return false;
    }
    return true;
  }

  /** @param {Point} centre @param {number} width @param {number} height */
  take(centre, width, height) {
    for (const one of this.#cells(centre, width, height)) this.#taken.add(one);
  }
}

/** Those with others so near that names side by side could be any one's. @param {Pin[]} pins */
const hemmed = (pins) => new Set(pins.filter((pin) => pins.filter((other) => Math.abs(other.x - pin.x) < 36 && Math.abs(other.y - pin.y) < 36).length > 2));

/**
 * Puts each node's name on the side that is farthest from its links and their labels, the best
 * connected nodes first. It returns the names that have found room.
 * @param {Pin[]} pins @param {Line[]} lines @param {number} radius of a node
 * @param {Room} room with what is already taken
 * @param {boolean} dense whether names are to be few and far between, and may cover nodes
 */
export function placeNames(pins, lines, radius, room, dense) {
  const middles = new Room(), written = new Room(), air = dense ? 36 : 3, hemmedIn = dense ? new Set() : hemmed(pins);
  /** @type {Map<Pin, number[]>} */
  const angles = new Map(pins.map((pin) => [pin, []]));
  if (!dense) {
    for (const pin of pins) room.take(pin, 2 * radius, 2 * radius);
    for (const { a, b, middle } of lines) {
      angles.get(a)?.push(Math.atan2(b.y - a.y, b.x - a.x));
      angles.get(b)?.push(Math.atan2(a.y - b.y, a.x - b.x));
      middles.take(middle, 24, 12);
    }
  }
  return [...pins].sort((a, b) => b.degree - a.degree).flatMap((pin) => {
    const width = 7 * pin.name.length, clear = hemmedIn.has(pin) ? 22 : air;
    const places = (dense ? [sides[2]] : sides).map((side) => {
      const x = pin.x + Math.cos(side) * (radius + 7), dx = Math.round(Math.cos(side)), dy = Math.round(Math.sin(side));
      const centre = { x: x + (dx * width) / 2, y: pin.y + Math.sin(side) * (radius + 6) + dy * 7 };
      const crowding = Math.max(0.2, ...(angles.get(pin) ?? []).map((angle) => Math.cos(angle - side)));
      return { x, dx, centre, cost: crowding + (dense || middles.isFree(centre, width, 12) ? 0 : 0.4) };
    });
    const best = places.sort((a, b) => a.cost - b.cost).find(({ centre }) => room.isFree(centre, width + (dense ? air : 0), 12 + (dense ? air : 0)) && written.isFree(centre, width + clear, 12 + clear));
    if (!best) return [];
    room.take(best.centre, width + air, 12 + air);
    written.take(best.centre, width + 3, 15);
    set(pin.label, "x", best.x.toFixed());
    set(pin.label, "y", (best.centre.y + 4).toFixed());
    set(pin.label, "text-anchor", ["end", "middle", "start"][best.dx + 1]);
    return [pin.label];
  });
}
