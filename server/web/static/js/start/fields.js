// The form's fields for ReadOptions and FitOptions. Each shows the client's flag of the same
// meaning, because the server's messages name those flags.
import { box, element, select } from "../dom.js";

/**
 * @typedef {object} Field
 * @property {string} name In the API.
 * @property {string} label
 * @property {string} flag
 * @property {"number" | "digits" | "list" | "checkbox"} [kind] Text, if there is none.
 * @property {[string, string]} [pair] For a list of A=B, the API's names of A and B.
 * @property {string} [prefix] Makes B the name of an enum's value, as MEASURE_ does of "rate".
 * @property {string} [part] For a number within a message, its name there.
 * @property {[string, string][]} [choices]
 * @property {string} [example]
 */

/** @type {Field[]} */
export const READ_FIELDS = [
  { name: "sheet", label: "Sheet", flag: "--sheet" },
  { name: "time", label: "Time column", flag: "--time" },
  { name: "dt", label: "Seconds between rows", flag: "--dt", kind: "number" },
  { name: "timeUnit", label: "Time unit", flag: "--time-unit" },
  {
    name: "window",
    part: "fromSeconds",
    label: "Window from (s)",
    flag: "--window",
    kind: "number",
  },
  { name: "window", part: "toSeconds", label: "Window to (s)", flag: "--window", kind: "number" },
  { name: "trial", label: "Trial column", flag: "--trial" },
  { name: "coordinates", label: "Coordinates", flag: "--coordinates", kind: "list" },
  { name: "angles", label: "Angles", flag: "--angles", kind: "list" },
  {
    name: "sensors",
    label: "Sensors",
    flag: "--sensor",
    kind: "list",
    pair: ["column", "measure"],
    prefix: "MEASURE_",
    example: "column=rate",
  },
  { name: "inputs", label: "Inputs", flag: "--input", kind: "list" },
  { name: "ignore", label: "Ignored columns", flag: "--ignore", kind: "list", example: "none" },
  { name: "velocities", label: "Velocities", flag: "--velocities", kind: "list", example: "none" },
  {
    name: "forces",
    label: "Forces",
    flag: "--force",
    kind: "list",
    pair: ["coordinate", "column"],
    example: "coordinate=column",
  },
  {
    name: "separator",
    label: "Separator",
    flag: "--separator",
    choices: [
      ["", "Automatic"],
      [",", "Comma"],
      [";", "Semicolon"],
      ["\t", "Tab"],
      [" ", "Space"],
      ["|", "Bar"],
    ],
  },
  {
    name: "decimal",
    label: "Decimal mark",
    flag: "--decimal",
    choices: [
      ["", "Automatic"],
      [".", "Point"],
      [",", "Comma"],
    ],
  },
];

/** @type {Field[]} */
export const FIT_FIELDS = [
  {
    name: "search",
    label: "Search",
    flag: "--search",
    choices: [
      ["SEARCH_AUTO", "Automatic"],
      ["SEARCH_SPARSE", "Sparse"],
      ["SEARCH_POLYNOMIAL", "Polynomial"],
      ["SEARCH_GENETIC", "Genetic"],
    ],
  },
  { name: "timeLimitSeconds", label: "Time limit (s)", flag: "--time-limit", kind: "number" },
  { name: "seed", label: "Seed", flag: "--seed", kind: "digits", example: "0" },
  { name: "operators", label: "Operators", flag: "--operators", kind: "list", example: "all" },
  { name: "extraTerms", label: "Terms to try", flag: "--term", kind: "list", example: "x**6, …" },
  {
    name: "requiredTerms",
    label: "Required terms",
    flag: "--require",
    kind: "list",
    example: "cos(x), …",
  },
  {
    name: "fixedTerms",
    label: "Known coefficients",
    flag: "--fix",
    kind: "list",
    pair: ["term", "coefficient"],
    example: "term=number",
  },
  { name: "noFriction", label: "No friction", flag: "--no-friction", kind: "checkbox" },
  { name: "asPublished", label: "As published", flag: "--as-published", kind: "checkbox" },
];

/** @param {Field} field */
function control({ kind, choices, example }) {
  if (choices) return select(choices);
  if (kind === "checkbox") return element("input", { type: "checkbox" });
  const input = element("input", { placeholder: example ?? "automatic", spellcheck: "false" });
  if (kind === "number") Object.assign(input, { type: "number", step: "any", min: "0" });
  if (kind === "digits") Object.assign(input, { pattern: "[0-9]*", inputMode: "numeric" });
  return input;
}

/** @param {Field} field @param {string} text */
function parse({ kind, pair, prefix, choices }, text) {
  if (kind === "number") return Number(text);
  if (kind === "digits") return text || "0";
  if (kind !== "list") return choices ? text : text.trim();
  const items = text.split(",").flatMap((item) => item.trim() || []);
  if (!pair) return items;
  return items.map((item) => {
    const [left, ...right] = item.split("=");
    const value = right.join("=").trim();
    return { [pair[0]]: left.trim(), [pair[1]]: prefix ? prefix + value.toUpperCase() : value };
  });
}

/** @param {Field} field @param {unknown} value */
function print({ pair, prefix, part }, value) {
  if (part) return String(/** @type {Api.Options | undefined} */ (value)?.[part] ?? "");
  if (!Array.isArray(value)) return String(value || "");
  if (!pair) return value.join(", ");
  const right = (/** @type {string} */ text) =>
    prefix ? text.replace(prefix, "").toLowerCase() : text;
  return value.map((item) => `${item[pair[0]]}=${right(item[pair[1]])}`).join(", ");
}

/** A folded group of fields, whose values are one of the API's messages. */
export class FieldGroup {
  /** @param {string} title @param {Field[]} fields @param {Node} help */
  constructor(title, fields, help) {
    this.entries = fields.map((field) => ({ field, input: control(field) }));
    const labels = this.entries.map(({ field, input }) => {
      const name = element("span", {}, field.label, " ", element("code", {}, field.flag));
      return element("label", { class: `field ${field.kind ?? ""}` }, name, input);
    });
    const summary = element("summary", {}, title);
    this.node = element("details", {}, summary, box("fields", ...labels), help);
  }

  /** @returns {Api.Options} */
  get() {
    /** @type {Api.Options} */
    const options = {};
    for (const { field, input } of this.entries) {
      const { name, kind, part } = field;
      const value =
        kind === "checkbox" && "checked" in input ? input.checked : parse(field, input.value);
      if (!part) options[name] = value;
      // Even an empty window would turn the automatic cuts off.
      else if (input.value) options[name] = { ...Object(options[name]), [part]: value };
    }
    return options;
  }

  /** Changes the fields that `options` has. @param {Api.Options} options */
  set(options) {
    for (const { field, input } of this.entries) {
      if (!(field.name in options)) continue;
      const value = options[field.name];
      if (field.kind === "checkbox" && "checked" in input) input.checked = Boolean(value);
      else input.value = print(field, value);
      if ("selectedIndex" in input && input.selectedIndex < 0) input.selectedIndex = 0;
    }
  }

  /** Unfolds and marks the fields whose flags a message names. @param {string} message */
  pointOut(message) {
    const flags = new Set(message.match(/--[a-z-]+/g));
    for (const { field, input } of this.entries) {
      input.classList.toggle("named", flags.has(field.flag));
      this.node.open ||= flags.has(field.flag);
    }
  }
}
