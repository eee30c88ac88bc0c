// The front of size against error: a chart to click, and radio buttons for the keyboard.
import { axis, Chart, colour } from "../chart.js";
import { arrange, card, element, hint } from "../dom.js";
import { percent } from "../format.js";

/** Powers of ten in a range, few enough to label. @param {number} least @param {number} most */
function decades(least, most) {
  const [first, last] = [Math.ceil(Math.log10(least)), Math.floor(Math.log10(most))];
  const all = Array.from({ length: last - first + 1 }, (_, i) => 10 ** (last - i));
  return all.filter((_, i) => i % Math.ceil(all.length / 6) === 0).reverse();
}

/** @param {string} measure What the error is of. @param {(size: number) => void} onPick */
function frontChart(measure, onPick) {
  /** @type {(name: string, size: number) => import("uplot").Series.Points} */
  const dots = (name, size) => ({ show: true, size, stroke: colour(name), fill: colour(name) });
  /** @param {import("uplot")} plot */
  const listen = (plot) =>
    plot.over.addEventListener("click", (event) => {
      const size = plot.data[0][plot.posToIdx(event.offsetX)];
      if (size) onPick(size);
    });
  /** @type {Partial<import("uplot").Options>} */
  const options = {
    height: 190,
    series: [
      {},
      { stroke: colour("data"), points: dots("data", 7) },
      { stroke: colour("model"), points: dots("model", 12) },
    ],
    scales: {
      x: {
        time: false,
        range: ({ data: [x] }) => [(x[0] ?? 1) - 0.5, (x[x.length - 1] ?? 1) + 0.5],
      },
      y: { distr: 3, range: (_, least, most) => [(least ?? 0.1) / 3.2, (most ?? 1) * 3.2] },
    },
    axes: [
      axis({ label: "size (terms and constants)", size: 22, space: 24, incrs: [1, 2, 5, 10, 50] }),
      axis({
        size: 58,
        splits: (_, __, least, most) => decades(least, most),
        filter: (_, ticks) => ticks,
        values: (_, ticks) => ticks.map(percent),
      }),
    ],
    cursor: { x: false, y: false, drag: { x: false, y: false }, points: { size: 12 } },
    hooks: { ready: [listen] },
  };
  return new Chart(`${measure} against the model's size`, options, [[], [], []]);
}

/** @param {string} measure What the error is of. @param {(size: number) => void} onPick */
export function frontView(measure, onPick) {
  const chart = frontChart(measure, onPick);
  const choices = element("div", { class: "choices", role: "radiogroup", "aria-label": "Model" });
  const caption = hint();
  /** @type {Map<number, HTMLLabelElement>} */
  const labels = new Map();

  /** @param {Api.FrontMember} member @param {boolean} checked */
  function choice({ size, error, chosen }, checked) {
    const label =
      labels.get(size) ??
      element(
        "label",
        {},
        element("input", { type: "radio", name: "size", value: size, change: () => onPick(size) }),
        element("strong", {}, `Size ${size}`),
        element("span", { class: "muted" }),
      );
    labels.set(size, label);
    label.children[2].textContent = ` ${percent(error)}${chosen ? " · chosen" : ""}`;
    /** @type {HTMLInputElement} */ (label.control).checked = checked;
    return label;
  }

  const node = card("Front", caption, chart, choices);
  node.classList.add("front");
  return {
    node,
    /** @param {Api.FrontMember[]} members @param {number} picked A size. */
    update(members, picked) {
      // The scale is logarithmic, and so has no place for zero.
      const errors = members.map(({ error }) =>
        Number.isFinite(error) ? Math.max(Number(error), 1e-14) : null,
      );
      const sizes = members.map(({ size }) => size);
      chart.data = [sizes, errors, errors.map((error, i) => (sizes[i] === picked ? error : null))];
      chart.plot?.setData(chart.data);
      chart.hidden = members.length === 0;
      caption.textContent = chart.hidden
        ? "There are no models to compare."
        : `${measure}. Pick any model.`;
      arrange(
        choices,
        members.map((member) => choice(member, member.size === picked)),
      );
    },
  };
}
