// How many products fit the picks.

import { format } from "../amounts.js";
import { byId } from "../dom.js";
import * as requests from "../requests.js";
import { Lane } from "../service.js";

const MOST_DIGITS = 12;
const SECONDS_UNDER_LIMITS = 2;

function roughly(count) {
  const power = String(count.length - 1).replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]);
  return `≈ ${format(`${count[0]}.${count[1]}`)} × 10${power}`;
}

function show(text, title = "", label = "Products left") {
  Object.assign(byId("count"), { textContent: text, title });
  byId("count").classList.toggle("pending", text === "…");
  byId("count-label").textContent = label;
}

export class Count {
  #lane = new Lane();

  constructor(catalogue) {
    this.catalogue = catalogue;
  }

  /** It asks only once `turn` has resolved. */
  update(state, turn) {
    show("…");
    this.#lane.run(
      async (ask) => {
        await turn;
        const query = requests.query(this.catalogue, state);
        const limited = () => ask("count", { ...query, time_limit: SECONDS_UNDER_LIMITS });
        const exact = state.limits.size ? await limited().catch(() => ({})) : {};
        const { count, notes } = exact.count ? exact : await ask("count", { ...query, limits: [] });
        const label =
          state.limits.size && !exact.count ? "Products without your limits" : undefined;
        if (!count) show("unknown", notes.join("\n"));
        else if (count.length <= MOST_DIGITS) show(format(count), "", label);
        else show(roughly(count), count, label);
      },
      (error) => show("unknown", error.message),
    );
  }
}
