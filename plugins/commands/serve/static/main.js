// Joins the parts of the page to one state.

import { Catalogue, without } from "./catalogue.js";
import { byId } from "./dom.js";
import { saveCsv, saveJson } from "./download.js";
import { followEdition } from "./edition.js";
import { tellHost } from "./host.js";
import { Count } from "./parts/count.js";
import { Explainer } from "./parts/explain.js";
import { Front } from "./parts/front.js";
import { Limits } from "./parts/limits.js";
import { tell, tellChanges } from "./parts/notice.js";
import { Options } from "./parts/options.js";
import { Quote } from "./parts/quote.js";
import { Summary } from "./parts/summary.js";
import * as requests from "./requests.js";
import { Lane, fetchModel } from "./service.js";
import { Store, decode, startOf } from "./state.js";

const SUFFIXES = /(?<=.)\.[a-z]{2,5}(\.(gz|xz|bz2|zip))?$/i;

class Page {
  #lane = new Lane();
  /** The last product that was shown, with its state. */
  #last = null;
  /** The one before the present step. */
  #before = null;

  constructor(model) {
    const catalogue = (this.catalogue = new Catalogue(model));
    const { state, unknown } = decode(location.hash, catalogue);
    const store = (this.store = new Store(state, catalogue, (cause) => this.#refresh(cause)));
    const actions = this.#actions(new Explainer(catalogue, store));
    this.summary = new Summary(catalogue, actions);
    this.options = new Options(catalogue, actions);
    this.quote = new Quote(catalogue);
    this.count = new Count(catalogue);
    this.front = new Front(catalogue, store);
    this.limits = new Limits(catalogue, store);
    this.#listen();
    this.#refresh(null);
    followEdition(model.edition, (news) => tell(news, leftOut(unknown)));
    if (unknown.length && !byId("notice").hasChildNodes()) tell(leftOut(unknown));
  }

  #actions(explainer) {
    const { catalogue, store } = this;
    const unpicked = (name) => ({ picks: without(store.state.picks, [name]) });
    return {
      pick: (pick, note) =>
        store.change(
          { picks: catalogue.withPick(store.state.picks, pick) },
          { kind: "pick", note, name: pick[0] },
        ),
      release(name) {
        const wishes = catalogue.startFor(name);
        store.change(
          { ...unpicked(name), wishes },
          { kind: "pick", name: [...wishes.keys(), name][0] },
        );
      },
      untick: (name) =>
        store.change(
          { ...unpicked(name), wishes: new Map([[name, false]]) },
          { kind: "pick", name },
        ),
      insist: (pick) => explainer.insist(pick),
      explain: (pick) => explainer.explain(pick),
      explainRange: (name, ends) => explainer.explainRange(name, ends),
    };
  }

  #listen() {
    const { catalogue, store, quote } = this;
    const clicks = {
      undo: () => store.undo(),
      reset: () => store.change(startOf(catalogue)),
      best: () => store.change({ seeks: [], wishes: new Map() }, { kind: "best" }),
      print: () => print(),
      json: () => saveJson(quote.product),
      csv: () => saveCsv(quote.product, catalogue),
      jump() {
        byId("side").focus({ preventScroll: true });
        byId("side").scrollIntoView();
      },
      link: copyLink,
    };
    for (const [id, act] of Object.entries(clicks)) {
      byId(id).addEventListener("click", (event) => {
        event.preventDefault();
        act();
        if (["undo", "reset"].includes(id) && byId(id).disabled) byId("link").focus();
      });
    }
    addEventListener("hashchange", () => {
      const { state, unknown } = decode(location.hash, catalogue);
      store.change(state);
      tell(leftOut(unknown));
    });
  }

  #refresh(cause) {
    const { state, canUndo } = this.store;
    tell();
    byId("undo").disabled = !canUndo;
    byId("reset").disabled = state.isStart;
    byId("link").href = location.href;
    this.summary.wait();
    this.quote.wait();
    this.limits.update(state);
    const shown = new Promise((resolve) => {
      const show = (answer) => resolve(this.#show(answer, cause));
      const find = async (ask) =>
        show(await ask("product", requests.productQuery(this.catalogue, state)));
      this.#lane.run(find, (error) => show({ error }));
    });
    // The count and the front would compete with the figures for the server, so they come last.
    const turn = Promise.all([shown, this.options.update(state, shown)]);
    this.count.update(state, turn);
    this.front.update(state, turn);
  }

  #show(answer, cause) {
    const { catalogue, store } = this;
    const product = answer.on ? answer : null;
    if (product) store.settle(product);
    const shown = { product, state: store.state };
    // Several steps of one number are told as one, so that a quick press wipes no note.
    const goesOn = catalogue.isNumber(cause?.name ?? "") && cause.name === this.#before?.name;
    if (!goesOn) this.#before = this.#last && { ...this.#last, name: cause?.name };
    if (product && cause && this.#before) tellChanges(catalogue, this.#before, shown, cause);
    if (product) [this.#last, this.limits.product] = [shown, product];
    byId("link").href = location.href;
    this.options.showProduct(product);
    this.front.showProduct(product);
    this.quote.show(product);
    this.summary.show(answer, store.state);
    tellHost(catalogue.model.origins, product);
    return shown;
  }
}

const leftOut = (unknown) =>
  unknown.length ? `Left out, as this catalogue does not offer it: ${unknown.join(", ")}` : "";

async function copyLink() {
  try {
    await navigator.clipboard.writeText(location.href);
    tell("The link is copied.");
  } catch {
    tell("Copy this address. It restores your product.", location.href);
  }
}

fetchModel()
  .then((model) => {
    document.title = byId("name").textContent =
      model.catalogue?.title ?? model.name.replace(SUFFIXES, "");
    new Page(model);
  })
  .catch((error) => tell(`The catalogue could not be loaded. ${error.message}`));
