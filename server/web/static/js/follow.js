// Follows a job through its events. EventSource cannot send a token, so this reads them with fetch.
import { getJob, isPassing, jobPath, send } from "./api.js";
import { hasEnded } from "./format.js";

const RETRY_MS = 1000;
// The server sends a keep-alive every ten seconds, so a longer silence is a dead connection.
const SILENCE_MS = 30_000;

/**
 * The events of one connection, until it ends or breaks.
 * @param {Api.Job} job
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Api.JobEvent>}
 */
async function* events(job, signal) {
  const headers = { "Last-Event-ID": job.lastSequence };
  const response = await send(`v1/${jobPath(job.id)}/events`, { headers, signal });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  while (reader) {
    const watchdog = setTimeout(() => reader.cancel(), SILENCE_MS);
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    clearTimeout(watchdog);
    if (value === undefined) return;
    const lines = (unfinished + value).split("\n");
    unfinished = lines.pop() ?? "";
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice(5));
  }
}

/**
 * Yields the job as it stands and after each change, until it ends. It outlasts a lost server.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<{job: Api.Job, message: string}>}
 */
export async function* follow(id, signal) {
  while (!signal.aborted) {
    try {
      let job = await getJob(id);
      yield { job, message: "" };
      if (hasEnded(job)) return;
      for await (const event of events(job, signal)) {
        const { state, progress, sequence, message } = event;
        job = event.job ?? { ...job, state, progress, lastSequence: sequence };
        yield { job, message };
        if (hasEnded(job)) return;
      }
    } catch (error) {
      if (!isPassing(error)) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
