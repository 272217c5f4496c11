// Shows the page that the address names.

import { BoardPage } from "./board/page.js";
import { OperatorPage } from "./floor/operator.js";
import { showHome } from "./home/page.js";
import { actAs, keepKey, offerToForget } from "./keys.js";
import { followTheme } from "./theme.js";
import { showNewRun } from "./upload/new-run.js";

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const page = byId("page");
let leaving = new AbortController();

/** A link that was typed by hand may have a bare percent sign. @param {string} text */
function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function route() {
  leaving.abort();
  leaving = new AbortController();
  document.title = "Shopwright";
  document.querySelectorAll("dialog.form").forEach((dialog) => dialog.remove());
  const [, place = "", key] = /^([^?]*)(?:\?key=(.*))?$/.exec(location.hash) ?? [];
  const [, kind, id, machine] = /^#\/(plans|runs)\/([\w-]+)(?:\/machines\/(.+))?$/.exec(place) ?? [];
  document.body.classList.toggle("floor", Boolean(machine));
  actAs(machine ? "operator" : "planner");
  if (machine && key) {
    keepKey(decoded(key));
    history.replaceState(null, "", place);
  }
  if (machine) new OperatorPage(page, id, decoded(machine), leaving.signal);
  else if (id) new BoardPage(page, kind === "plans" ? { plan: id } : { run: id }, leaving.signal);
  else if (place === "#/new") showNewRun(page);
  else showHome(page, leaving.signal);
}

addEventListener("hashchange", () => {
  route();
  page.focus();
  scrollTo(0, 0);
});
followTheme(byId("theme"));
offerToForget(byId("forget-key"));
route();
