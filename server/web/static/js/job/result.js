// A result: the verdict, and every view of the model that is picked from the front.
import { box, card, element, fill, fold, hint, notes, verdictCard } from "../dom.js";
import { percent, rounded, words } from "../format.js";
import { readingView } from "../reading.js";
import { ROOT } from "../root.js";
import { torqueErrorsView, torqueTracesView } from "../torques.js";
import { chainView, parametersView } from "./arm.js";
import { comparisonView } from "./comparison.js";
import { cutsView } from "./cuts.js";
import { decayView } from "./decay.js";
import { exportView } from "./export.js";
import { forecastView } from "./forecast.js";
import { frontView } from "./front.js";
import { coefficientsView, lawView } from "./law.js";
import { modesView } from "./modes.js";
import { runsView } from "./runs.js";

/** @typedef {{model: Api.Model, source: Api.ModelSource}} Pick */

/** @type {Record<string, string>} */
const MODEL_TITLES = {
  VERDICT_LAW_FOUND: "The law",
  VERDICT_APPROXIMATE: "An approximation",
  VERDICT_NO_LAW: "The best attempt, which is not a law",
};

/** @param {Api.Result} result */
function verdictView({ verdict, reason, validation, ...result }) {
  const figures = [[`${words(result.search)} search`, `${rounded(result.elapsedSeconds, 2)} s`]];
  // The horizon allows for noise, so even a forecast of pure noise would seem to hold.
  if (validation && verdict !== "VERDICT_NO_LAW") {
    const { forecastSeconds, relativeError, horizonSeconds, horizonIsLowerBound } = validation;
    figures.unshift(
      [`Held-out error over ${rounded(forecastSeconds, 2)} s`, percent(relativeError)],
      ["Forecast holds", `${horizonIsLowerBound ? "≥ " : ""}${rounded(horizonSeconds, 2)} s`],
    );
  }
  if (result.torques)
    figures.unshift(["Held-out torque error", percent(result.torques.relativeError)]);
  const text = [element("h2", {}, words(verdict)), element("p", {}, reason), notes(result.notes)];
  return verdictCard("Verdict", verdict, text, figures);
}

/** @param {string} jobId @param {number} [size] Of a model other than the chosen one. */
function scoreLink(jobId, size) {
  const query = new URLSearchParams({ score: jobId, ...(size && { size: String(size) }) });
  return box("row", element("a", { href: `${ROOT}?${query}` }, "Score it on other recordings"));
}

/**
 * An arm falls in a free run, so its torques take the place of forecasts.
 * @param {string} jobId
 * @param {string} verdict
 * @param {Api.Model} model
 * @param {Api.TorqueFit} torques
 */
function armViews(jobId, verdict, model, torques) {
  const exports = exportView();
  exports.update({ model, source: { jobId, frontSize: 0 } });
  const chain = card(MODEL_TITLES[verdict] ?? "Model", chainView(model), scoreLink(jobId));
  const origin = "Each block of the log is foretold by parameters that were fitted without it.";
  const errors = torqueErrorsView(torques, model.coordinates, origin);
  const traces = torqueTracesView(torques, model.coordinates);
  const formulas = card("Formulas", fold("Show L, its definitions and R", lawView(model)));
  const rest = [formulas, exports.node];
  if (verdict !== "VERDICT_NO_LAW")
    return [box("pair wide-left", chain, errors), parametersView(model), traces, ...rest];
  const attempt = box("stack", chain, parametersView(model), ...rest);
  return [errors, traces, fold("Show the best attempt", attempt)];
}

/** @param {string} jobId @param {Api.Result} result @param {Api.Model} chosen */
function modelViews(jobId, result, chosen) {
  if (result.torques) return armViews(jobId, result.verdict, chosen, result.torques);
  const [law, coefficients] = [element("div"), element("div")];
  const comparison = result.traces.length > 0 ? comparisonView(result.traces) : undefined;
  const forecast = forecastView(result, chosen.coordinates);
  const exports = exportView();
  const front = frontView("Held-out error", pick);

  /** @param {number} size */
  function pick(size) {
    const other = result.front.find((member) => member.size === size && !member.chosen);
    const model = other?.model ?? chosen;
    const title = other ? `The model of size ${size}` : (MODEL_TITLES[result.verdict] ?? "Model");
    const caveat = other && hint("The verdict is about the chosen model, not this one.");
    front.update(result.front, size);
    fill(law, card(title, caveat, lawView(model), scoreLink(jobId, other?.size)));
    fill(coefficients, card("Coefficients", coefficientsView(model)));
    const source = { jobId, frontSize: other?.size ?? 0 };
    for (const view of [comparison, forecast, exports]) view?.update({ model, source });
  }

  pick(result.front.find((member) => member.chosen)?.size ?? 0);
  const lead = box("pair wide-left", law, front.node);
  const uses = [box("pair", coefficients, exports.node), forecast.node];
  const decay = decayView(result.decays, chosen.coordinates);
  if (result.verdict !== "VERDICT_NO_LAW") {
    const modes = modesView(result, chosen.coordinates);
    return [lead, modes, runsView(result.runs), comparison?.node, decay, ...uses];
  }
  // The traces show what went wrong. The model would only mislead, so it is folded away.
  const summary = element("summary", {}, "Show the best attempt");
  return [comparison?.node, decay, element("details", {}, summary, box("stack", lead, ...uses))];
}

/** @param {Api.Job} job @param {Api.Result} result */
export function resultView(job, result) {
  const { model, reading } = result;
  return box(
    "stack",
    verdictView(result),
    ...(model ? modelViews(job.id, result, model) : [hint("The search reached no model.")]),
    cutsView(job.id, result),
    reading && card("How the files were read", readingView(reading)),
  );
}
