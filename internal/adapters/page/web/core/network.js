// A state, indexed for drawing. The page knows none of the twin's rules: the server sends what changed.

/** How long one lightpath takes to slide to its new place, and a whole plan at most. */
export const moveMS = 600;
const planMS = 6000;

/** @param {Lightpath} a @param {Lightpath} b */
const samePlace = (a, b) => a.first_slice === b.first_slice && a.slices === b.slices && a.link_ids.join("\n") === b.link_ids.join("\n");

/** @param {Map<string, Set<Lightpath>>} index @param {string} key */
const bucket = (index, key) => index.get(key) ?? /** @type {Set<Lightpath>} */ (index.set(key, new Set()).get(key));

export class Network {
  /** @type {Head} */
  head = { seq: 0, time: "", grid: { slices: 0, slice_ghz: 0, start_thz: 0 }, modes: [], nodes: [], proposals: [] };
  /** @type {Map<string, Link>} */
  links = new Map();
  /** @type {Map<string, Service>} */
  services = new Map();
  /** @type {Map<string, Lightpath>} */
  lightpaths = new Map();
  /** The lightpaths that have just moved, with where from and when to show it. @type {Map<string, {from: Lightpath, at: number}>} */
  moves = new Map();
  /** Counts the changes; 0 until a state has come. */
  version = 0;
  /** Equal for networks with the same nodes and links. */
  shape = "";
  /** @type {Map<string, Set<Lightpath>>} */
  #byLink = new Map();
  /** @type {Map<string, Set<Lightpath>>} */
  #byService = new Map();

  /** @param {State} state */
  replace({ links, services, lightpaths, ...head }) {
    const before = this.lightpaths;
    this.head = head;
    this.links = new Map(links.map((link) => [link.id, link]));
    for (const { id, domain, a, b, km, free, free_slices: unused } of head.abstract_links ?? []) {
      this.links.set(id, { id, a, b, km, free, through: domain, up: true, slices: head.grid.slices, used_slices: head.grid.slices - unused });
    }
    this.services = new Map(services.map((service) => [service.id, service]));
    [this.lightpaths, this.#byLink, this.#byService] = [new Map(), new Map(), new Map()];
    this.#noteMoves(before, lightpaths, []);
    lightpaths.forEach((lightpath) => this.#put(lightpath));
    this.#reshape();
    this.version++;
    return this;
  }

  /** @param {Patch} patch @param {string[]} order the lightpaths that moved, in the order of their events */
  patch({ set, links, services, lightpaths }, order) {
    const reshaped = set.nodes || links.drop.length || links.put.some((link) => {
      const old = this.links.get(link.id);
      return old?.a !== link.a || old.b !== link.b;
    });
    Object.assign(this.head, set);
    links.drop.forEach((id) => this.links.delete(id));
    links.put.forEach((link) => this.links.set(link.id, link));
    services.drop.forEach((id) => this.services.delete(id));
    services.put.forEach((service) => this.services.set(service.id, service));
    this.#noteMoves(this.lightpaths, lightpaths.put, order);
    lightpaths.drop.forEach((id) => this.#drop(id));
    lightpaths.put.forEach((lightpath) => this.#put(lightpath));
    if (reshaped) this.#reshape();
    this.version++;
  }

  /** @param {string} link */
  on(link) {
    return [...(this.#byLink.get(link) ?? [])];
  }

  /** @param {string} service */
  of(service) {
    return [...(this.#byService.get(service) ?? [])];
  }

  /** What will be there at a later time, going by the starts and ends that are known. @param {number} time @returns {State} */
  ahead(time) {
    /** @template {Service | Lightpath} T @param {Map<string, T>} all */
    const holding = (all) => [...all.values()].filter((one) => holds(one, time)).map((one) => (one.status === "scheduled" ? { ...one, status: "booked" } : one));
    const links = [...this.links.values()].map((link) => ({ ...link, used_slices: used(link, this.on(link.id).filter((lp) => holds(lp, time))) }));
    return { ...this.head, links, services: holding(this.services), lightpaths: holding(this.lightpaths) };
  }

  /** @param {Lightpath} lightpath */
  #put(lightpath) {
    this.#drop(lightpath.id);
    this.lightpaths.set(lightpath.id, lightpath);
    bucket(this.#byService, lightpath.service).add(lightpath);
    for (const link of lightpath.link_ids) bucket(this.#byLink, link).add(lightpath);
  }

  /** @param {string} id */
  #drop(id) {
    const old = this.lightpaths.get(id);
    if (!old) return;
    this.lightpaths.delete(id);
    for (const link of old.link_ids) this.#byLink.get(link)?.delete(old);
    const siblings = bucket(this.#byService, old.service);
    if (siblings.delete(old) && !siblings.size) this.#byService.delete(old.service);
  }

  /** A plan is committed at once, so its moves are spread out here for the eye. @param {Map<string, Lightpath>} before @param {Lightpath[]} after @param {string[]} order */
  #noteMoves(before, after, order) {
    const now = performance.now(), turn = new Map(order.map((id, i) => [id, i]));
    for (const [id, move] of this.moves) {
      if (move.at + moveMS < now) this.moves.delete(id);
    }
    for (const lightpath of after) {
      const from = before.get(lightpath.id), delay = (turn.get(lightpath.id) ?? 0) * Math.min(moveMS / 2, planMS / (order.length || 1));
      if (from && !samePlace(from, lightpath)) this.moves.set(lightpath.id, { from, at: now + delay });
    }
  }

  #reshape() {
    this.shape = JSON.stringify([this.head.nodes.map((n) => [n.name, n.lat, n.lon, n.domain]), [...this.links.values()].map((l) => [l.id, l.a, l.b])]);
  }
}

/** An interval includes its start and not its end. @param {{start?: string, end?: string}} held @param {number} time */
export const holds = ({ start, end }, time) => (!start || Date.parse(start) <= time) && (!end || time < Date.parse(end));

/** Which of a link's fibres a lightpath is on: "both", "there" (from a to b) or "back". @param {Lightpath} lightpath @param {Link} link */
export function fibre(lightpath, link) {
  if (lightpath.direction !== "one-way") return "both";
  const hop = lightpath.link_ids.indexOf(link.id);
  return (lightpath.links?.[hop]?.[0] ?? lightpath.route?.[hop]) === link.a ? "there" : "back";
}

/** The slices that lightpaths hold on the fuller fibre of a link. @param {Link} link @param {Lightpath[]} lightpaths */
function used(link, lightpaths) {
  const held = { both: 0, there: 0, back: 0 };
  for (const lightpath of lightpaths) held[fibre(lightpath, link)] += lightpath.slices;
  return held.both + Math.max(held.there, held.back);
}

/** @param {Link} link */
export const load = (link) => link.used_slices / link.slices;

/** One of five steps, from 0. @param {number} share */
export const level = (share) => Math.min(4, Math.floor(share * 5));
