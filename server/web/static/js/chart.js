// uPlot charts that fit their place and follow the colour scheme.
import { box, element } from "./dom.js";
import { rounded } from "./format.js";

/** @typedef {import("uplot")} Plot */
/** @typedef {import("uplot").Options} Options */
/** @typedef {import("uplot").AlignedData} Data */
/** @typedef {{label: string, colour: string, values: Api.Double[], dots?: boolean}} Line */

const FEW_POINTS = 60;
const SHORTEST_DRAG_PX = 5;

const darkScheme = matchMedia("(prefers-color-scheme: dark)");

/** A colour of base.css, looked up at each drawing. @param {string} name */
export const colour = (name) => () =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** Owns a plot for as long as it is in the page. */
class Chart extends HTMLElement {
  /** @type {Plot | undefined} */
  plot;
  #redraw = () => this.plot?.redraw(false, true);
  #resizes = new ResizeObserver(() => {
    if (this.plot?.width !== this.clientWidth) this.plot?.setSize(this.#size());
  });

  /** @param {string} label @param {Partial<Options>} options @param {Data} data */
  constructor(label, options, data) {
    super();
    this.options = options;
    this.data = data;
    this.setAttribute("role", "img");
    this.setAttribute("aria-label", label);
    this.style.height = `${options.height}px`;
  }

  #size() {
    return { width: this.clientWidth, height: this.clientHeight };
  }

  connectedCallback() {
    const options = { series: [], legend: { show: false }, ...this.options, ...this.#size() };
    this.plot = new uPlot({ padding: [8, 12, 0, 0], pxAlign: false, ...options }, this.data, this);
    this.#resizes.observe(this);
    darkScheme.addEventListener("change", this.#redraw);
  }

  disconnectedCallback() {
    this.#resizes.disconnect();
    darkScheme.removeEventListener("change", this.#redraw);
    this.plot?.destroy();
  }
}
customElements.define("line-chart", Chart);
export { Chart };

/** @param {import("uplot").Axis} settings @returns {import("uplot").Axis} */
export const axis = (settings) => ({
  stroke: colour("muted"),
  font: "11px system-ui, sans-serif",
  labelFont: "12px system-ui, sans-serif",
  labelSize: 18,
  gap: 3,
  grid: { stroke: colour("grid"), width: 1 },
  ticks: { show: false },
  values: (_, ticks) => ticks.map((tick) => (tick === null ? "" : rounded(tick, 7))),
  ...settings,
});

/** Null makes a gap in a line. @param {Api.Double[]} values */
export const drawable = (values) =>
  values.map((value) => (Number.isFinite(value) ? Number(value) : null));

/** Says what the colours mean. @param {[colour: string, label: string][]} entries */
export const key = (...entries) =>
  box("key", ...entries.map(([name, label]) => element("span", { class: `key-${name}` }, label)));

/** @param {Plot} plot @param {string} name A colour. @param {number} from @param {number} to */
function shade(plot, name, from, to) {
  const { left, top, width, height } = plot.bbox;
  const [start, end] = [from, to].map((time) =>
    Math.min(Math.max(plot.valToPos(time, "x", true), left), left + width),
  );
  plot.ctx.save();
  plot.ctx.fillStyle = colour(name)();
  plot.ctx.fillRect(start, top, end - start, height);
  plot.ctx.restore();
}

/** A range about zero that ends on a round number. @type {import("uplot").Range.Function} */
function aboutZero(_, least, most) {
  const reach = Math.max(-least, most) || 1;
  const decade = 10 ** Math.floor(Math.log10(reach));
  const end = Math.ceil(reach / decade) * decade;
  return [-end, end];
}

/**
 * Lines against time. Charts of one group share the cursor and the zoom.
 * @param {object} chart
 * @param {Node} chart.title
 * @param {string} chart.label For a screen reader.
 * @param {string} chart.group
 * @param {number[]} chart.times
 * @param {Line[]} chart.lines
 * @param {boolean} [chart.residual] Makes it a low strip about zero.
 * @param {boolean} [chart.band] Fills the space between the first two lines.
 * @param {number} [chart.heldOutFrom]
 * @param {Api.Window[]} [chart.cuts]
 * @param {(from: number, to: number) => void} [chart.onDrag] Takes the place of the zoom.
 */
export function timeChart({ title, label, group, times, lines, ...extras }) {
  const { residual, band, heldOutFrom, cuts = [], onDrag } = extras;
  const readout = element("span", { class: "readout", "aria-hidden": "true" });
  /** @param {Plot} plot */
  const showValues = ({ cursor: { idx } }) => {
    const values = (/** @type {number} */ i) => [
      `t = ${rounded(times[i], 5)} s`,
      ...lines.map((line) => `${line.label} ${rounded(line.values[i], 4)}`),
    ];
    readout.textContent = typeof idx === "number" ? values(idx).join(" · ") : "";
  };
  /** @param {Plot} plot */
  const shadeStretches = (plot) => {
    if (heldOutFrom !== undefined) shade(plot, "held-out", heldOutFrom, Infinity);
    for (const cut of cuts) shade(plot, "cut", cut.fromSeconds, cut.toSeconds);
  };
  /** @param {Plot} plot */
  const reportDrag = (plot) => {
    const { left, width } = plot.select;
    if (width < SHORTEST_DRAG_PX) return;
    onDrag?.(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
  };
  const series = lines.map((line) => {
    const stroke = colour(line.colour);
    const points = {
      show: line.dots ?? false,
      size: times.length < FEW_POINTS ? 6 : 3,
      width: 0,
      fill: stroke,
    };
    return { stroke, points, width: line.dots ? 0 : 1.4 };
  });
  /** @type {import("uplot").Axis} */
  const ends = { splits: (_, __, least, most) => [least, 0, most] };
  /** @type {Partial<Options>} */
  const options = {
    height: residual ? 84 : 150,
    series: [{}, ...series],
    scales: { x: { time: false }, y: residual ? { range: aboutZero } : {} },
    axes: [axis({ size: 22 }), axis({ size: 54, space: 24, ...(residual && ends) })],
    bands: band ? [{ series: [2, 1], fill: colour(lines[0].colour) }] : [],
    cursor: {
      y: false,
      sync: { key: group },
      points: { show: false },
      drag: { setScale: !onDrag },
    },
    hooks: {
      setCursor: [showValues],
      setSelect: [reportDrag],
      drawClear: [shadeStretches],
    },
  };
  const chart = new Chart(label, options, [times, ...lines.map((line) => drawable(line.values))]);
  return element("figure", {}, element("figcaption", {}, title, readout), chart);
}

/** Charts above one label of the time axis. @param {Node[]} charts */
export const overTime = (charts) => box("charts", ...charts, box("axis-label", "time (s)"));
