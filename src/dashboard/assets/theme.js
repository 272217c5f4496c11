// Light or dark: as the system says, until the planner chooses.

const MEMORY = "shopwright-theme";

/** @param {HTMLElement} toggle */
export function followTheme(toggle) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    const theme = localStorage.getItem(MEMORY) ?? (system.matches ? "dark" : "light");
    document.documentElement.dataset.theme = theme;
    toggle.ariaPressed = String(theme === "dark");
    dispatchEvent(new Event("themechange"));
  };
  toggle.addEventListener("click", () => {
    localStorage.setItem(MEMORY, toggle.ariaPressed === "true" ? "light" : "dark");
    apply();
  });
  system.addEventListener("change", apply);
  apply();
}

/** The style sheet's colours, for what is painted by script. @template {string} Name @param {Name[]} names */
export function colours(...names) {
  const style = getComputedStyle(document.documentElement);
  const pairs = names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]);
  return /** @type {Record<Name, string>} */ (Object.fromEntries(pairs));
}
