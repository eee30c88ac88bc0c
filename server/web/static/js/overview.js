// Whole runs with their cuts shaded. A drag along one picks a window.
import { key, overTime, timeChart } from "./chart.js";
import { box, card, element, fill, notes } from "./dom.js";
import { math, stretch } from "./format.js";
import { runMenu } from "./reading.js";

/** Rounds to about a pixel of a chart. @param {number} time @param {number} span */
const tidy = (time, span) =>
  Number(Math.max(0, time).toFixed(Math.min(12, Math.max(0, 3 - Math.ceil(Math.log10(span))))));

/**
 * @param {Api.Reading} reading
 * @param {Api.Overview[]} overviews
 * @param {(window: Api.Window) => void} onWindow
 * @param {import("./dom.js").Child[]} footer
 */
export function overviewView({ coordinates, cuts }, overviews, onWindow, ...footer) {
  if (overviews.length === 0) return undefined;
  const place = box("stack tight");
  const menu = runMenu(overviews, draw, "Whole run");

  function draw() {
    const { name, times, bands } = overviews[menu.selectedIndex];
    const own = cuts.filter((cut) => cut.run === name);
    const span = times[times.length - 1] - times[0];
    const charts = bands.map(({ lows, highs }, i) =>
      timeChart({
        title: element("span", {}, "The column of ", math(coordinates[i].latex)),
        label: `${coordinates[i].name}: the whole run`,
        group: "overview",
        times,
        lines: [
          { label: "from", colour: "accent", values: lows },
          { label: "to", colour: "accent", values: highs },
        ],
        band: true,
        cuts: own,
        onDrag: (from, to) =>
          onWindow({ fromSeconds: tidy(from, span), toSeconds: tidy(to, span) }),
      }),
    );
    fill(place, overTime(charts), notes(own.map((cut) => `Cut ${stretch(cut)}: ${cut.reason}`)));
  }

  draw();
  const tools = box("row", cuts.length > 0 && key(["cut", "cut"]), menu);
  return card("Whole recording", tools, place, ...footer);
}
