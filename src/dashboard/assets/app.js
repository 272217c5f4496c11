// Shows the page that the address names.

import { showNewRun } from "./new-run.js";
import { showRunList } from "./run-list.js";
import { showRun } from "./run-page.js";

const page = /** @type {HTMLElement} */ (document.getElementById("page"));
let leaving = new AbortController();

function route() {
  leaving.abort();
  leaving = new AbortController();
  document.title = "Shopwright";
  const id = /^#\/runs\/([\w-]+)$/.exec(location.hash)?.[1];
  if (id) showRun(page, id, leaving.signal);
  else if (location.hash === "#/new") showNewRun(page);
  else showRunList(page, leaving.signal);
}

addEventListener("hashchange", () => {
  route();
  page.focus();
  scrollTo(0, 0);
});
route();
