// The phase portrait of one coordinate: velocity against position.
import { axis, Chart, colour, drawable } from "../chart.js";
import { box, element } from "../dom.js";
import { quantity } from "../format.js";

/** @typedef {(number | null)[]} Values */

const TURN = 2 * Math.PI;

/** @param {Values} values @returns {[number, number]} */
function extent(values) {
  const known = values.filter((value) => value !== null);
  if (known.length === 0) return [-1, 1];
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const margin = 0.06 * (most - least) || 1;
  return [least - margin, most + margin];
}

/** Brings angles within half a turn of zero, with a gap at each jump. @param {Values} angles */
function wrapped(angles) {
  const turns = angles.map((angle) => Math.round((angle ?? NaN) / TURN));
  return angles.map((angle, i) =>
    angle === null || Math.abs(turns[i] - turns[i - 1]) > 0 ? null : angle - TURN * turns[i],
  );
}

/**
 * uPlot's own lines need rising x, so this draws on its canvas.
 * @param {import("uplot")} plot
 * @param {{xs: Values, ys: Values, stroke: string, width: number}} path
 */
function drawPath(plot, { xs, ys, stroke, width }) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.beginPath();
  let drawing = false;
  xs.forEach((x, i) => {
    const y = ys[i];
    if (x !== null && y !== null) {
      ctx[drawing ? "lineTo" : "moveTo"](plot.valToPos(x, "x", true), plot.valToPos(y, "y", true));
    }
    drawing = x !== null && y !== null;
  });
  ctx.strokeStyle = colour(stroke)();
  ctx.lineWidth = width * devicePixelRatio;
  ctx.lineJoin = "round";
  ctx.stroke();
  ctx.restore();
}

/**
 * @param {Api.Coordinate} coordinate
 * @param {{times: number[], positions: Api.Double[], velocities: Api.Double[], forecast: number[]}} run
 */
export function phasePortrait(coordinate, { times, positions, velocities, forecast }) {
  // A trace has no velocities of the model, so they are central differences.
  const rates = times.map(
    (_, i) => (forecast[i + 1] - forecast[i - 1]) / (times[i + 1] - times[i - 1]),
  );
  const paths = [
    { xs: drawable(positions), ys: drawable(velocities), stroke: "data", width: 1 },
    { xs: drawable(forecast), ys: drawable(rates), stroke: "model", width: 1.6 },
  ];
  const [least, most] = extent(paths[0].xs);
  const goesRound = coordinate.angle && most - least > 1.5 * TURN;
  if (goesRound) for (const path of paths) path.xs = wrapped(path.xs);
  const [x, y] = [extent(paths[0].xs), extent(paths[0].ys)];
  /** @type {Partial<import("uplot").Options>} */
  const options = {
    height: 256,
    series: [{}, { paths: () => null, points: { show: false } }],
    scales: { x: { time: false, range: x }, y: { range: y } },
    axes: [axis({ size: 22 }), axis({ size: 48 })],
    cursor: { show: false },
    hooks: { draw: paths.map((path) => (plot) => drawPath(plot, path)) },
  };
  const name = element("span", { class: "muted" }, "Phase portrait");
  return element(
    "figure",
    {},
    element("figcaption", {}, quantity(coordinate, true), name),
    new Chart(`${coordinate.name}: phase portrait`, options, [x, y]),
    box("axis-label", quantity(coordinate), goesRound && ", modulo 2π"),
  );
}
