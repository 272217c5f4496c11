// The dialog that makes the link to one machine's page.

import { Dialog } from "../dialog.js";
import { element, field, note } from "../dom.js";
import { ownerControl } from "../reports/controls.js";

/** @param {import("../schedule.js").Schedule} schedule */
export function openOperatorLink(schedule) {
  const machine = ownerControl(schedule, ["machines"]);
  const key = element("input", { autocomplete: "off", placeholder: "Only if the service has keys" });
  /** @type {HTMLInputElement} */
  const address = element("input", { readonly: true, focus: () => address.select() });
  const preview = element("a", { target: "_blank" }, "Open it in a new tab");
  // All that follows the # stays in the browser, so the key reaches no log.
  function update() {
    const query = key.value.trim() && `?key=${encodeURIComponent(key.value.trim())}`;
    const place = `#/plans/${schedule.run.plan_id}/machines/${encodeURIComponent(machine.value().machine)}${query}`;
    address.value = preview.href = new URL(place, location.href).href;
  }
  async function copy() {
    if (!navigator.clipboard) throw new Error("This browser only lets you copy the link by hand.");
    await navigator.clipboard.writeText(address.value);
    return true;
  }
  update();
  const content = [
    element("div", { class: "fields", input: update }, field("Machine", machine.view), field("Operator’s key", key)),
    field("Link", address),
    note(
      "It shows that machine’s list for today, with buttons for Start, Finish and Broken. Whoever has the link has its key, so give an operator’s key and not your own.",
    ),
    preview,
  ];
  new Dialog("Link for an operator", content).offer(["Copy the link", copy]);
}
