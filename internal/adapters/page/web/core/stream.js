// Reads server-sent events with fetch, since EventSource cannot send a token.

import { Problem, request } from "./api.js";

/** The server speaks every second or two, so a connection that is silent for this long is dead. */
const silenceMS = 15_000;

/**
 * Hands over each message until the connection ends, which it reports by throwing.
 * @param {string} address @param {AbortSignal} signal @param {(kind: string, data: any) => void} take
 */
export async function listen(address, signal, take) {
  const reply = await request(address, { signal });
  const reader = /** @type {ReadableStream<BufferSource>} */ (reply.body).pipeThrough(new TextDecoderStream()).getReader();
  let line = "", kind = "";
  try {
    for (;;) {
      const watchdog = setTimeout(() => reader.cancel(), silenceMS);
      const { value, done } = await reader.read().finally(() => clearTimeout(watchdog));
      if (done || signal.aborted) throw new Problem({ status: 0, detail: "The connection has ended." });
      const lines = value.split("\n");
      lines[0] = line + lines[0];
      line = lines.pop() ?? "";
      for (const whole of lines) {
        if (whole.startsWith("event: ")) kind = whole.slice(7);
        else if (whole.startsWith("data: ")) take(kind, JSON.parse(whole.slice(6)));
      }
    }
  } finally {
    reader.cancel().catch(() => {}); // it has failed already
  }
}
