// Files that are chosen, or dropped.

import { element, note } from "../dom.js";

/**
 * Gives the target the class `over` while files hover above it.
 * @param {HTMLElement} target @param {(files: File[]) => void} take @param {AbortSignal} [signal]
 */
export function acceptDrops(target, take, signal) {
  /** @param {DragEvent} event */
  const listener = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    target.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop" && event.dataTransfer.files.length > 0) take([...event.dataTransfer.files]);
  };
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"]))
    target.addEventListener(type, listener, { signal });
}

/** @param {(files: File[]) => void} take */
export function dropZone(take) {
  const input = element("input", { type: "file", class: "unseen", multiple: true });
  const zone = element(
    "label",
    { class: "drop" },
    input,
    element("strong", {}, "Drop a file here, or choose one"),
    note("A workbook, an ERP export or several CSV files; JSON; or a benchmark file"),
  );
  input.addEventListener("change", () => {
    if (input.files?.length) take([...input.files]);
    // The same file, mended, can then be chosen again.
    input.value = "";
  });
  acceptDrops(zone, take);
  return zone;
}
