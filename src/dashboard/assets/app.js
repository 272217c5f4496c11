// Shows the page that the address names.

import { showNewRun } from "./upload/new-run.js";
import { showRunList } from "./run-list.js";
import { showRun } from "./board/run-page.js";
import { followTheme } from "./theme.js";

const page = /** @type {HTMLElement} */ (document.getElementById("page"));
let leaving = new AbortController();

function route() {
  leaving.abort();
  leaving = new AbortController();
  document.title = "Shopwright";
  document.querySelectorAll("dialog.form").forEach((dialog) => dialog.remove());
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
followTheme(/** @type {HTMLElement} */ (document.getElementById("theme")));
route();
