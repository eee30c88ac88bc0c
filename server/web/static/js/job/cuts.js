// What a job cut from its recording, and an offer to fit another window.
import { box, element, fill, hint } from "../dom.js";
import { stretch } from "../format.js";
import { overviewView } from "../overview.js";
import { ROOT } from "../root.js";

/** @param {string} jobId @param {Api.Result} result */
export function cutsView(jobId, { reading, overviews }) {
  const offer = element("div", { class: "row", role: "status" });
  /** @param {Api.Window} window */
  function onWindow(window) {
    const [from, to] = [window.fromSeconds, window.toSeconds].map(String);
    const href = `${ROOT}?${new URLSearchParams({ job: jobId, from, to })}`;
    fill(offer, element("a", { class: "button", href }, `Fit ${stretch(window)} again`));
  }
  const help = hint("Drag along a run to pick a window, or type one after “Fit again”.");
  return reading && overviewView(reading, overviews, onWindow, box("row", help, offer));
}
