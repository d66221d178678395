// The one way by which the page changes anything.

import { asProblem, get, on, pause, Problem, request, session, url } from "./api.js";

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
  /** Is told how the job stands that the intent waits for, and of no job once the wait is over. @type {(job?: Job) => void} */
  onProgress = () => {};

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

  /** Asks a question whose answer may take long. @param {string} route @param {Params} [params] @returns {Promise<any>} */
  read(route, params) {
    return this.#call("GET", this.#address(route, params), undefined, newID(), this.#cancelled.signal);
  }

  /** Stops the job that is under way, and sends nothing more. A command still gets its reply, which tells what became of it. */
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

  /** @param {string} method @param {string} address @param {object | undefined} body @param {string} id @param {AbortSignal} [signal] */
  async #call(method, address, body, id, signal) {
    const isFile = body instanceof Blob;
    const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json", "Idempotency-Key": id, "Flextwin-Actor": "page" };
    const waiting = new AbortController();
    if (!session.domain) this.#followJob(id, waiting.signal); // a domain's commands are no jobs
    try {
      return await this.#persist(address, { method, headers, signal, body: isFile ? body : JSON.stringify(body) });
    } finally {
      waiting.abort();
      this.onProgress();
    }
  }

  /** Tries again while the server is busy or away. @param {string} address @param {RequestInit} init */
  async #persist(address, init) {
    for (let attempt = 1; ; attempt++) {
      try {
        return await (await request(address, init)).json();
      } catch (error) {
        if (init.signal?.aborted) throw cancellation();
        if (attempt === 4 || ![0, 429, 503].includes(asProblem(error).status)) throw error;
        await pause(500 * attempt);
        if (this.#cancelled.signal.aborted) throw error;
      }
    }
  }

  /**
   * Looks for the job of a command, which has none until its file is read, and cancels it if that is wanted.
   * @param {string} id the command's @param {AbortSignal} over
   */
  async #followJob(id, over) {
    const cancelled = this.#cancelled.signal;
    for (let ticks = 1; !over.aborted; ticks++) {
      await pause(100);
      if (over.aborted || (ticks % 5 && !cancelled.aborted)) continue;
      /** @type {{jobs: Job[]}} */
      const { jobs } = await get("v1/jobs").catch(() => ({ jobs: [] })); // the command's own call tells of any trouble
      const job = jobs.find((one) => one.command_id === id);
      if (!job || over.aborted) continue;
      if (cancelled.aborted) await request(`v1/jobs/${encodeURIComponent(job.id)}`, { method: "DELETE", headers: { "Flextwin-Actor": "page" } }).catch(() => {});
      else this.onProgress(job);
    }
  }
}

/** An intent has one file at most. @param {string} method @param {string} address @param {object} [body] */
const keyOf = (method, address, body) => JSON.stringify([method, address, body instanceof Blob ? "the file" : body]);
