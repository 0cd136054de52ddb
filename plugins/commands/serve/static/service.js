// Requests to the service.

import { parse } from "./exact.js";

/** Sends the event `edition` with each answer. Its `detail` tells which catalogue has answered. */
export const answers = new EventTarget();

async function request(route, init) {
  const response = await fetch(route, init).catch(() => {
    throw new Error("The service cannot be reached.");
  });
  const [text, edition] = [await response.text(), response.headers?.get("portfolio-edition")];
  if (edition) answers.dispatchEvent(new CustomEvent("edition", { detail: edition }));
  if (response.ok) return Object.defineProperty(parse(text), "text", { value: text });
  const isJson = response.headers.get("content-type")?.includes("json");
  throw new Error(isJson ? parse(text).error : `The service answered ${response.status}.`);
}

export const fetchModel = () => request("model");
export const fetchHealth = () => request("health");

/** Where one part of the page asks. A new task ends the last, whose answers then never arrive. */
export class Lane {
  #controller = new AbortController();

  stop() {
    this.#controller.abort();
  }

  /** Run `task(ask, signal)`. An answer holds its JSON as it came, under `text`. */
  async run(task, onError) {
    this.stop();
    const { signal } = (this.#controller = new AbortController());
    const ask = async (route, query) => {
      const answer = await request(route, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ ...query, compact: true }),
        signal,
      });
      signal.throwIfAborted();
      return answer;
    };
    try {
      await task(ask, signal);
    } catch (error) {
      if (!signal.aborted) onError(error);
    }
  }
}
