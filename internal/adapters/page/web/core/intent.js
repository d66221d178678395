// The one way by which the page changes anything.

import { asProblem, on, pause, Problem, request, url } from "./api.js";

/** Whether a command that has ended in a problem may have been carried out all the same. @param {unknown} error */
export const isInDoubt = (error) => asProblem(error).status === 0 || asProblem(error).status >= 500;

const cancellation = () => new Problem({ status: 409, reason: "cancelled", detail: "It was cancelled." });

const newID = () => `page-${crypto.getRandomValues(new BigUint64Array(2)).join("-")}`;

/**
 * What a person has set out to do, by opening a dialog or pressing a button. It stays with its branch wherever
 * the page goes meanwhile. It gives the same command the same id, so the server carries that out once, however
 * often it is sent. A route that starts with a slash lies under the branch. A body that is a file goes as it is.
 */
export class Intent {
  /** @type {Map<string, string>} */
  #ids = new Map();
  /** @type {Map<string, any>} */
  #previews = new Map();
  #cancelled = new AbortController();

  /** @param {string} branch */
  constructor(branch) {
    this.branch = branch;
  }

  /** @param {string} method @param {string} route @param {object} [body] @param {Params} [params] @returns {Promise<any>} */
  async send(method, route, body, params) {
    if (this.#cancelled.signal.aborted) throw cancellation();
    const address = this.#address(route, params), key = keyOf(method, address, body), id = this.#ids.get(key) ?? newID();
    this.#ids.set(key, id);
    try {
      return await this.#call(method, address, body, id);
    } catch (error) {
      // The server would answer this id with the same refusal for ever, and the next try is to be decided anew.
      if (!isInDoubt(error) && asProblem(error).status !== 429) {
        this.#ids.delete(key);
        this.#previews.clear();
      }
      throw error;
    }
  }

  /**
   * Asks for a dry run. Its answer is kept until a command is turned down, so that a second try sends the same token.
   * @param {string} route @param {object} [body] @param {Params} [params] @returns {Promise<Preview & Record<string, any>>}
   */
  async preview(route, body, params) {
    const address = this.#address(route, { ...params, dry_run: true }), key = keyOf("POST", address, body);
    if (!this.#previews.has(key)) this.#previews.set(key, await this.#call("POST", address, body, newID(), this.#cancelled.signal));
    return this.#previews.get(key);
  }

  /** Sends nothing more. A command that is under way still gets its reply, which tells what became of it. */
  cancel() {
    this.#cancelled.abort();
  }

  /** Whether any command may have been carried out. */
  get hasSent() {
    return this.#ids.size > 0;
  }

  /** @param {string} route @param {Params} [params] */
  #address(route, params) {
    return url(route.startsWith("/") ? on(route, this.branch) : route, params);
  }

  /**
   * Tries again while the server is busy or away.
   * @param {string} method @param {string} address @param {object | undefined} body @param {string} id @param {AbortSignal} [signal]
   */
  async #call(method, address, body, id, signal) {
    const isFile = body instanceof Blob;
    const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json", "Idempotency-Key": id, "Flextwin-Actor": "page" };
    for (let attempt = 1; ; attempt++) {
      try {
        return await (await request(address, { method, headers, signal, body: isFile ? body : JSON.stringify(body) })).json();
      } catch (error) {
        if (signal?.aborted) throw cancellation();
        if (attempt === 4 || ![0, 429, 503].includes(asProblem(error).status)) throw error;
        await pause(500 * attempt);
        if (this.#cancelled.signal.aborted) throw error;
      }
    }
  }
}

/** An intent has one file at most. @param {string} method @param {string} address @param {object} [body] */
const keyOf = (method, address, body) => JSON.stringify([method, address, body instanceof Blob ? "the file" : body]);
