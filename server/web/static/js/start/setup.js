// The form between an upload and a fit: the traces, the columns' roles, and the options.
import { createJob, inspect, jobPath } from "../api.js";
import { overTime, timeChart } from "../chart.js";
import { box, button, card, element, fill, go, hint, problem } from "../dom.js";
import { quantity } from "../format.js";
import { overviewView } from "../overview.js";
import { readingView, runMenu } from "../reading.js";
import { ROOT } from "../root.js";
import { FIT_FIELDS, FieldGroup, READ_FIELDS } from "./fields.js";
import { roleMenus } from "./roles.js";

const TYPING_PAUSE_MS = 350;

/** @param {Api.Inspection} inspection */
function tracesView({ reading, traces }) {
  if (traces.length === 0) return null;
  const charts = element("div");
  const menu = runMenu(traces, draw);
  function draw() {
    const { times, curves } = traces[menu.selectedIndex];
    const each = reading.coordinates.map((coordinate, i) =>
      timeChart({
        title: quantity(coordinate),
        label: `${coordinate.name} against time`,
        group: "traces",
        times,
        lines: [{ label: "data", colour: "accent", values: curves[i].positions }],
      }),
    );
    fill(charts, overTime(each));
  }
  draw();
  return card("Traces", menu, charts);
}

/**
 * @param {string} datasetId
 * @param {() => void} onFit Called before a job is asked for.
 * @param {Api.Job} [earlier] A job whose options to start from.
 */
export function setupForm(datasetId, onFit, earlier) {
  const readHelp = hint("Give columns by name or by number from 1, with commas between them.");
  const fitHelp = hint(
    "Terms are in SymPy's notation: x_dot is a velocity, and R: marks friction.",
  );
  const read = new FieldGroup("Reading options", READ_FIELDS, readHelp);
  const fit = new FieldGroup("Fit options", FIT_FIELDS, fitHelp);
  read.set(earlier?.readOptions ?? {});
  fit.set(earlier?.fitOptions ?? {});

  const columns = element("div", {}, hint("Reading…"));
  const traces = box("stack");
  const [readProblem, fitProblem] = [0, 1].map(() => element("div"));
  const start = element("button", { class: "primary" }, "Start fit");
  let newest = 0;
  let starting = false;

  /** @param {HTMLElement} place @param {unknown} [error] None clears the place. */
  function report(place, error) {
    fill(place, error !== undefined && problem(error));
    for (const group of [read, fit]) group.pointOut(place.textContent ?? "");
  }

  /** @param {Api.Window} [window] None brings the automatic cuts back. */
  function setWindow(window) {
    read.set({ window });
    reread();
  }

  /** Keeps the fold of unused channels open, and the focus on its menu. @param {Api.Reading} reading */
  function showChannels(reading) {
    const focused = columns.contains(document.activeElement) && document.activeElement?.id;
    const unfolded = columns.querySelector(".left-out[open]") !== null;
    fill(columns, readingView(reading, roleMenus(reading, read)));
    const menu = focused ? document.getElementById(focused) : null;
    const leftOut = columns.querySelector(".left-out");
    leftOut?.toggleAttribute("open", unfolded || leftOut.contains(menu));
    menu?.focus();
  }

  /** Keeps the runs that were picked. @param {Api.Inspection} inspection */
  function showRuns(inspection) {
    const picked = [...traces.querySelectorAll("select")].map((menu) => menu.selectedIndex);
    const footer = box(
      "row",
      hint("Drag along a run to set the window, or type it under Reading options."),
      "window" in read.get() && button("Clear the window", () => setWindow()),
    );
    const whole = overviewView(inspection.reading, inspection.overviews, setWindow, footer);
    fill(traces, whole, tracesView(inspection));
    traces.querySelectorAll("select").forEach((menu, i) => {
      if (!picked[i] || picked[i] >= menu.length) return;
      menu.selectedIndex = picked[i];
      menu.dispatchEvent(new Event("change"));
    });
  }

  async function reread() {
    const turn = ++newest;
    form.setAttribute("aria-busy", "true");
    try {
      const inspection = await inspect(datasetId, read.get());
      if (turn !== newest) return;
      showChannels(inspection.reading);
      showRuns(inspection);
      fill(fitProblem);
      report(readProblem);
    } catch (error) {
      if (turn !== newest) return;
      // Menus stay, as one more change may settle the matter.
      if (!columns.querySelector("select")) fill(columns);
      fill(traces);
      report(readProblem, error);
      read.node.open = true;
    }
    form.removeAttribute("aria-busy");
  }

  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    if (starting) return;
    starting = true;
    onFit();
    try {
      const job = await createJob(datasetId, read.get(), fit.get());
      if (form.isConnected) go(ROOT + jobPath(job.id));
    } catch (error) {
      report(fitProblem, error);
    }
    starting = false;
  }

  const reading = card("Columns", columns, readProblem, read.node);
  let pause = 0;
  reading.addEventListener("input", () => {
    ++newest;
    form.setAttribute("aria-busy", "true");
    clearTimeout(pause);
    pause = setTimeout(reread, TYPING_PAUSE_MS);
  });
  // Enter after a correction should show its effect, and not yet start the fit.
  reading.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target instanceof HTMLInputElement) event.preventDefault();
  });
  const fitting = card("Fit", box("row", start), fitProblem, fit.node);
  const form = element("form", { class: "pair", submit }, box("stack", fitting, reading), traces);
  // A browser cannot point at a bad value in a folded group.
  form.addEventListener("invalid", () => (read.node.open = fit.node.open = true), true);
  reread();
  return form;
}
