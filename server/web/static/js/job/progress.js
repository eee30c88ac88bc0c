// A job that has not ended: its stage, and the best models so far.
import { box, card, element, fill, hint } from "../dom.js";
import { words } from "../format.js";
import { frontView } from "./front.js";
import { lawView } from "./law.js";

export function progressView() {
  const stage = element("strong");
  const share = element("span", { class: "muted" });
  const bar = element("progress", { "aria-label": "Progress" });
  const note = element("div");
  const law = element("div");
  /** @type {Api.Progress | undefined} */
  let latest;
  let picked = 0;
  let shown = "";

  const front = frontView("Error in training", (size) => {
    picked = size;
    showModels();
  });

  function showModels() {
    const members = latest?.front ?? [];
    const member = members.find(({ size }) => size === picked);
    const model = member?.model ?? latest?.best;
    front.update(members, member?.size ?? 0);
    const version = JSON.stringify([member?.size, model]);
    if (version === shown) return;
    shown = version;
    const title = member ? `Best model of size ${member.size} so far` : "Best model so far";
    fill(law, card(title, model ? lawView(model) : hint("The search has no model yet.")));
  }

  return {
    node: box(
      "stack",
      box("card", box("row", stage, share), bar, note),
      box("pair wide-left", law, front.node),
    ),
    /** @param {Api.Job} job @param {string} message Why it went back to the queue, if it did. */
    update(job, message) {
      latest = job.state === "STATE_RUNNING" ? job.progress : undefined;
      stage.textContent = latest ? words(latest.stage) : "Waiting for a worker";
      share.textContent = latest ? `${Math.floor(100 * latest.fraction)} %` : "";
      bar.value = latest?.fraction ?? 0;
      if (message) fill(note, hint(`The job starts again: ${message}`));
      showModels();
    },
  };
}
