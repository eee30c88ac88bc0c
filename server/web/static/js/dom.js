// Builds the page's elements. Strings always become text, never markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | EventListener>} attributes A function listens
 *   for the event of that name.
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false) node.setAttribute(name, value === true ? "" : String(value));
  }
  fill(node, ...children);
  return node;
}

/** Replaces the children. @param {Element} parent @param {Child[]} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/** Like fill, but nodes that stay keep the focus. @param {Element} parent @param {Element[]} nodes */
export function arrange(parent, nodes) {
  for (const old of [...parent.children]) if (!nodes.includes(old)) old.remove();
  nodes.forEach((node, i) => {
    if (parent.children[i] !== node) parent.insertBefore(node, parent.children[i] ?? null);
  });
}

/** An element of index.html. @param {string} selector */
export const find = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));

/** @param {string} classes @param {Child[]} children */
export const box = (classes, ...children) => element("div", { class: classes }, ...children);

/** @param {Child[]} children */
export const hint = (...children) => element("p", { class: "hint" }, ...children);

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) =>
  element("section", { class: "card", "aria-label": title }, element("h2", {}, title), ...children);

/** @param {string} summary @param {Child[]} children */
export const fold = (summary, ...children) =>
  element("details", {}, element("summary", {}, summary), ...children);

/**
 * A judgement in the colour of its status, with its figures beside it.
 * @param {string} label
 * @param {string} status
 * @param {Child[]} text
 * @param {string[][]} figures Each is a name and a value.
 */
export function verdictCard(label, status, text, figures) {
  const entries = figures.map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value)),
  );
  return element(
    "section",
    { class: "card verdict", "aria-label": label, "data-status": status },
    element("div", {}, ...text),
    element("dl", {}, ...entries),
  );
}

/** @param {string} label @param {EventListener} click */
export const button = (label, click) => element("button", { type: "button", click }, label);

/** @param {string[]} sentences */
export const notes = (sentences) =>
  sentences.length > 0 &&
  element("ul", { class: "notes" }, ...sentences.map((text) => element("li", {}, text)));

/** @param {unknown} error */
export const problem = (error) =>
  element(
    "p",
    { class: "problem", role: "alert" },
    error instanceof Error ? error.message : String(error),
  );

/** @param {[value: string, label: string][]} choices */
export const select = (choices) =>
  element("select", {}, ...choices.map(([value, label]) => element("option", { value }, label)));

/** @param {Child[]} headings @param {Child[][]} rows */
export function table(headings, rows) {
  const head = element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)));
  const body = rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", {}, cell))));
  return box(
    "scrolls",
    element("table", {}, element("thead", {}, head), element("tbody", {}, ...body)),
  );
}

/** A button that saves text as a file. @param {string} name @param {() => string} text */
export function saveButton(name, text) {
  return button(`Save ${name}`, () => {
    const href = URL.createObjectURL(new Blob([text()]));
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

/**
 * Returns a function that shows in `place` what a task makes, or why it failed. Only the newest
 * task counts, in whatever order the answers come.
 * @param {HTMLElement} place
 */
export function showLatest(place) {
  let newest = 0;
  return async (/** @type {() => Promise<Child[]>} */ task) => {
    const turn = ++newest;
    place.setAttribute("aria-busy", "true");
    const children = await task().catch((error) => [problem(error)]);
    if (turn !== newest) return;
    place.removeAttribute("aria-busy");
    fill(place, ...children);
  };
}

/** Shows another of the dashboard's pages. @param {string} path */
export function go(path) {
  history.pushState(null, "", path);
  dispatchEvent(new Event("popstate"));
}
