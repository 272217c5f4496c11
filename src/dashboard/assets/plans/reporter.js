// Who reports from this browser. The name is only a signature: the key decides what is allowed.

import { element, field } from "../dom.js";

const MEMORY = "shopwright-reporter";

export function reporter() {
  return localStorage.getItem(MEMORY) || undefined;
}

export function reporterField() {
  const input = element("input", { value: reporter() ?? "", maxlength: 200, placeholder: "Your name" });
  input.addEventListener("input", () => localStorage.setItem(MEMORY, input.value.trim()));
  return field("Reported by", input);
}
