// Building the page. Text only ever becomes text nodes, never markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | ((event: any) => unknown)>} attributes A function is a listener.
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value !== false) made.setAttribute(name, value === true ? "" : String(value));
  }
  fill(made, ...children);
  return made;
}

/** @param {HTMLElement} parent @param {...Child} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/** @param {string} label @param {HTMLElement} control */
export function field(label, control) {
  return element("label", { class: "field" }, label, control);
}

/** @param {[string, string][]} options Value and text. */
export function choice(options) {
  return element("select", {}, ...options.map(([value, text]) => element("option", { value }, text)));
}

/** @param {string} text @param {() => unknown} click @param {string} [label] For when the text is only a sign. */
export function button(text, click, label) {
  return element("button", { type: "button", click, "aria-label": label ?? false }, text);
}

/** @param {Child[]} heading The title, and controls beside it. @param {...Child} children */
export function card([title, ...controls], ...children) {
  const top = element(
    "div",
    { class: "row spread" },
    element("h2", {}, title),
    element("div", { class: "row" }, ...controls),
  );
  return element("section", { class: "card" }, top, ...children);
}

/** @param {string} text */
export function note(text) {
  return element("p", { class: "quiet small" }, text);
}

/** @param {string} title @param {string[]} lines @param {boolean} isError */
export function notice(title, lines = [], isError = false) {
  const list = lines.length > 0 && element("ul", {}, ...lines.map((line) => element("li", {}, line)));
  return element(
    "div",
    { class: isError ? "notice error" : "notice", role: isError ? "alert" : "status" },
    element("strong", {}, title),
    list,
  );
}

/** A sign as well as a colour. @param {Status} status */
export function badge(status) {
  const signs = { queued: "◷", running: "▶", succeeded: "✓", failed: "✕", cancelled: "■" };
  return element(
    "span",
    { class: `badge ${status}` },
    element("span", { "aria-hidden": "true" }, `${signs[status]} `),
    status,
  );
}
