// EventSource reconnects and resumes by itself, but cannot send a token. For a server with tokens,
// read the stream with fetch, as server/web/static/js/follow.js does.
const form = document.querySelector("form");
const state = document.querySelector("#state");
let events;

form.onsubmit = (submit) => {
  submit.preventDefault();
  events?.close();
  const path = `/v1/jobs/${encodeURIComponent(form.job.value.trim())}/events`;
  events = new EventSource(new URL(path, form.server.value));

  events.onmessage = ({ data }) => {
    const { progress, job, ...event } = JSON.parse(data);
    const model = job?.result?.model ?? progress?.best;
    const detail = job?.error?.message ?? job?.result?.verdict ?? progress?.stage ?? "";
    state.textContent = `${event.state} ${detail}`;
    document.querySelector("progress").value = job ? 1 : (progress?.fraction ?? 0);
    document.querySelector("#lagrangian").textContent = model
      ? `L = ${model.lagrangianFormula.text}`
      : "";
    // Only the final event has the whole job.
    if (job) events.close();
  };

  events.onerror = () => {
    state.textContent = "No events. Check the address, the job's id and --allow-origin.";
  };
};
