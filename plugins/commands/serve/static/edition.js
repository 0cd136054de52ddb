// Notices that the service has another catalogue, and loads the page again. Its address keeps the picks.

import { answers, fetchHealth } from "./service.js";

const POLL_MS = 2000;

export function followEdition(shown, tell) {
  if (history.state?.wasReloaded) {
    history.replaceState(null, "");
    tell("The catalogue has changed, so this page was brought up to date.");
  }
  let isLeaving = false;
  answers.addEventListener("edition", ({ detail }) => {
    if (detail === shown || isLeaving) return;
    isLeaving = true;
    // Several servers may disagree for a while, so a page that is new itself waits a little.
    setTimeout(reload, Math.max(0, POLL_MS - performance.now()));
  });
  const poll = async () => {
    if (!document.hidden) await fetchHealth().catch(() => {}); // the next click tells of an outage
    setTimeout(poll, POLL_MS);
  };
  setTimeout(poll, POLL_MS);
}

function reload() {
  history.replaceState({ wasReloaded: true }, "");
  location.reload();
}
