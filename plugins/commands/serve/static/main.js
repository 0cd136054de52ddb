// Joins the parts of the page to one state. Each part asks the service on its own.

import { Catalogue } from "./catalogue.js";
import { byId } from "./dom.js";
import { saveCsv, saveJson } from "./download.js";
import { Explainer } from "./parts/explain.js";
import { Front } from "./parts/front.js";
import { Limits } from "./parts/limits.js";
import { Options } from "./parts/options.js";
import { fetchModel } from "./service.js";
import { Store, decode } from "./state.js";
import { Summary } from "./parts/summary.js";

const tell = (text) => (byId("notice").textContent = text);

function start(model) {
  document.title = byId("name").textContent = model.catalogue?.title ?? model.name;
  const catalogue = new Catalogue(model);
  const store = new Store(decode(location.hash, catalogue).state, refresh);
  const explainer = new Explainer(catalogue, store);
  const actions = {
    pick: (pick) => store.change({ picks: catalogue.withPick(store.state.picks, pick) }),
    release: (variable) =>
      store.change({
        picks: new Map([...store.state.picks].filter(([name]) => name !== variable)),
      }),
    insist: (pick) => explainer.insist(pick),
    explain: (pick) => explainer.explain(pick),
    found(answer) {
      options.showBest(answer.on);
      front.showBest(answer.measures);
    },
  };
  const summary = new Summary(catalogue, actions);
  const options = new Options(catalogue, actions);
  const front = new Front(catalogue, store);
  const limits = new Limits(catalogue, store);

  function refresh() {
    const { state } = store;
    tell("");
    byId("undo").disabled = !store.canUndo;
    byId("reset").disabled = !state.picks.size && !state.limits.size;
    byId("link").href = location.href;
    for (const part of [summary, options, limits, front]) part.update(state);
  }

  function followLink() {
    const { state, unknown } = decode(location.hash, catalogue);
    store.change(state);
    if (unknown.length) tell(`Left out of the link, as unknown here: ${unknown.join(", ")}`);
  }

  const clicks = {
    undo: () => store.undo(),
    reset: () => store.change({ picks: new Map(), limits: new Map() }),
    json: () => saveJson(summary.best),
    csv: () => saveCsv(summary.best, catalogue),
    jump: () => byId("side").focus(),
    link: copyLink,
  };
  for (const [id, act] of Object.entries(clicks)) {
    byId(id).addEventListener("click", (event) => {
      event.preventDefault();
      act();
    });
  }
  addEventListener("hashchange", followLink);
  refresh();
  followLink();
}

async function copyLink() {
  try {
    await navigator.clipboard.writeText(location.href);
    tell("The link is copied.");
  } catch {
    tell("Copy the address of this page: it restores your picks and limits.");
  }
}

fetchModel()
  .then(start)
  .catch((error) => tell(`The model could not be loaded. ${error.message}`));
