import { asProblem, get, url } from "./api.js";
import { redraw } from "./redraw.js";

/** The parameters that only move a question in time. */
const when = { at: null, to_at: null, since: null, until: null };

/**
 * A question that a view asks each time it is drawn. One request is under way at most, and an
 * answer is renewed the less often the longer it took.
 * @template T
 */
export class Query {
  /** @type {T | undefined} */
  data;
  error = "";
  busy = false;
  #subject = "";
  #asked = "";
  /** @type {unknown} */
  #version;
  #resting = false;
  #timer = 0;
  #load;

  /** @param {(path: string, params: Params) => Promise<T>} [load] */
  constructor(load = get) {
    this.#load = load;
  }

  /**
   * Returns the latest answer. That for another moment stands in until the right one has come.
   * @param {string} path @param {Params} [params] @param {unknown} [version] a change of it makes the answer stale
   */
  ask(path, params = {}, version = undefined) {
    const subject = url(path, { ...params, ...when }), address = url(path, params);
    if (subject !== this.#subject) [this.#subject, this.data, this.error, this.#asked] = [subject, undefined, "", ""];
    if (!this.busy && (address !== this.#asked || (version !== this.#version && !this.#resting))) {
      [this.#asked, this.#version] = [address, version];
      this.#fetch(path, params, subject);
    }
    return this.data;
  }

  /** Has the next ask go to the server. */
  expire() {
    this.#asked = "";
    redraw();
  }

  /** @param {string} path @param {Params} params @param {string} subject */
  async #fetch(path, params, subject) {
    const began = performance.now();
    let data, error = "", rest = 700;
    this.busy = this.#resting = true;
    try {
      data = await this.#load(path, params);
    } catch (thrown) {
      const problem = asProblem(thrown);
      error = problem.message;
      if ([0, 401, 429, 503].includes(problem.status)) [this.#version, rest] = [NaN, 2000]; // equal to no version
    }
    if (subject === this.#subject) [this.data, this.error] = [data, error];
    this.busy = false;
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => {
      this.#resting = false;
      redraw();
    }, Math.max(rest, 5 * (performance.now() - began)));
    redraw();
  }
}
