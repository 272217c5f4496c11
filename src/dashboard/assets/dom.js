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

/** @param {string} text @param {() => unknown} click */
export function primaryButton(text, click) {
  return element("button", { type: "button", class: "primary", click }, text);
}

/** @param {string} label @param {HTMLInputElement} box */
export function tick(label, box) {
  return element("label", { class: "tick" }, box, label);
}

/** A figure in a card of its own. @param {string} name @param {string} value @param {string} [remark] */
export function tile(name, value, remark = "") {
  return element("div", { class: "card" }, note(name), element("strong", {}, value), note(remark));
}

/** Two columns, of which the second is flush right. @param {Child[][]} rows */
export function pairs(rows) {
  return element("div", { class: "pairs" }, ...rows.flat().map((cell) => element("div", {}, cell)));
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

export const STATUS_WORDS = {
  queued: "Waiting",
  running: "Planning",
  succeeded: "Ready",
  failed: "Failed",
  cancelled: "Cancelled",
};

/** A sign as well as a colour. @param {Status} status */
export function badge(status) {
  const signs = { queued: "◷", running: "▶", succeeded: "✓", failed: "✕", cancelled: "■" };
  return element(
    "span",
    { class: `badge ${status}` },
    element("span", { "aria-hidden": "true" }, `${signs[status]} `),
    STATUS_WORDS[status],
  );
}

/** @param {(Child)[]} headings @param {Child[][]} rows @param {number[]} [optional] The columns that a phone leaves out. */
export function table(headings, rows, optional = []) {
  /** @param {"th" | "td"} tag @param {Child[]} cells */
  const row = (tag, cells) =>
    element("tr", {}, ...cells.map((cell, at) => element(tag, { class: optional.includes(at) && "wide" }, cell)));
  return element(
    "table",
    {},
    element("thead", {}, row("th", headings)),
    element("tbody", {}, ...rows.map((cells) => row("td", cells))),
  );
}

/** @param {string} text @param {() => unknown} click */
export function link(text, click) {
  return element("button", { class: "link", type: "button", click }, text);
}

/**
 * Each panel is told when it is shown and hidden.
 * @param {[string, {view: HTMLElement, toggle?: (isShown: boolean) => unknown}][]} panels
 */
export function tabs(panels) {
  let current = "";
  /** @param {string} name */
  function open(name) {
    current = name;
    panels.forEach(([own, panel], at) => {
      [panel.view.hidden, handles[at].ariaSelected] = [own !== name, String(own === name)];
      handles[at].tabIndex = own === name ? 0 : -1;
      panel.view.role = "tabpanel";
    });
    panels.forEach(([own, panel]) => panel.toggle?.(own === name));
  }
  const handles = panels.map(([name]) =>
    element("button", { type: "button", role: "tab", click: () => open(name) }, name),
  );
  /** @param {KeyboardEvent} event */
  const keydown = (event) => {
    const offered = handles.filter((handle) => !handle.hidden);
    const step = { ArrowLeft: offered.length - 1, ArrowRight: 1 }[event.key];
    const next = step && offered[(offered.findIndex((handle) => handle.tabIndex === 0) + step) % offered.length];
    if (!next) return;
    next.click();
    next.focus();
  };
  const list = element("div", { class: "tabs", role: "tablist", keydown }, ...handles);
  return {
    open,
    current: () => current,
    /** @param {string} name @param {boolean} isOffered */
    offer: (name, isOffered) => (handles[panels.findIndex(([own]) => own === name)].hidden = !isOffered),
    view: element("div", { class: "stack" }, list, ...panels.map(([, { view }]) => view)),
  };
}
