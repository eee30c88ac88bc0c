// Numbers, states and mathematics for a reader.
import { element } from "./dom.js";

/** @param {Api.Double} value */
export function rounded(value, digits = 3) {
  const number = Number(Number(value).toPrecision(digits));
  if (!Number.isFinite(number)) return "–";
  const plain = number === 0 || (Math.abs(number) >= 1e-4 && Math.abs(number) < 1e6);
  return (plain ? String(number) : number.toExponential()).replaceAll("-", "−");
}

/** @param {Api.Double} share */
export const percent = (share) => `${rounded(100 * Number(share), 2)}\u00a0%`;

/** @param {number | string} count @param {string} noun */
export const counted = (count, noun) =>
  `${Number(count).toLocaleString("en")} ${noun}${Number(count) === 1 ? "" : "s"}`;

/** @param {Api.Window} window */
export const stretch = ({ fromSeconds, toSeconds }) =>
  `${rounded(fromSeconds, 4)} to ${rounded(toSeconds, 4)} s`;

/** @param {string} time */
export const when = (time) =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** "STAGE_READING" gives "Reading". @param {string} name */
export function words(name) {
  const text = name.slice(name.indexOf("_") + 1).replaceAll("_", " ");
  return text[0] + text.slice(1).toLowerCase();
}

/** @param {Api.Job} job */
export const hasEnded = (job) => !["STATE_QUEUED", "STATE_RUNNING"].includes(job.state);

/** The verdict of a job that succeeded, and the state of any other. @param {Api.Job} job */
export function badge(job) {
  const status = job.state === "STATE_SUCCEEDED" && job.result ? job.result.verdict : job.state;
  return element("span", { class: "badge", "data-status": status }, words(status));
}

/** Typesets inline, so that a long sum wraps between its terms. @param {string} latex */
export function math(latex) {
  const node = element("span");
  katex.render(latex, node, { throwOnError: false, trust: false, strict: "ignore" });
  return node;
}

/** In LaTeX, a value to the second digit of its error. @param {number} value @param {number} error */
export function withError(value, error) {
  const known = error > 0 && Number.isFinite(error);
  const power = Math.floor(Math.log10(Math.max(Math.abs(value), known ? error : 0) || 1));
  const shift = power < -3 || power > 4 ? power : 0;
  const scale = shift === 0 ? "" : `\\times 10^{${shift}}`;
  if (!known) return `${Number((value / 10 ** shift).toPrecision(6))}${scale}`;
  const decimals = Math.min(14, Math.max(0, 1 + shift - Math.floor(Math.log10(error))));
  const pair = [value, error].map((x) => (x / 10 ** shift).toFixed(decimals)).join(" \\pm ");
  return scale ? `(${pair})${scale}` : pair;
}

/** A coordinate, or its velocity, with its unit. @param {Api.Coordinate} coordinate */
export function quantity({ latex, unit }, velocity = false) {
  const symbol = velocity ? latex.replace(/^(.*?)(_\{[^{}]*\})?$/, "\\dot{$1}$2") : latex;
  const suffix = unit && ` (${unit}${velocity ? "/s" : ""})`;
  return element("span", {}, math(symbol), suffix);
}
