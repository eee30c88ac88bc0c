// Calls to the server's HTTP API.
import { find } from "./dom.js";
import { ROOT } from "./root.js";
import { currentToken, replaceToken } from "./token.js";

export class ApiError extends Error {
  /** @param {number} status Zero where no answer came. @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Whether the same call may well succeed later. @param {unknown} error */
export const isPassing = (error) =>
  error instanceof ApiError && (error.status === 0 || error.status === 429 || error.status >= 500);

/** @param {boolean} offline */
function showConnection(offline) {
  const text = offline ? "The server does not answer. Trying again…" : "";
  if (find("#offline").textContent !== text) find("#offline").textContent = text;
}

/** @param {Response} response */
async function refusal(response) {
  const body = await response.json().catch(() => null);
  const message = body?.error?.message ?? `The server answered with status ${response.status}.`;
  if (response.status === 401) return "This server needs a token. Give one with the Token button.";
  if (response.status === 403 && message.includes("read-write token")) {
    return (
      "Your token is read-only: it can look at jobs, forecast and export, but not upload, fit, " +
      "cancel or delete. Give a read-write token with the Token button."
    );
  }
  return message;
}

/**
 * Returns a good response or throws an ApiError. It asks for a token where one is needed.
 * @param {string} path From the dashboard's root.
 * @param {RequestInit} request
 * @returns {Promise<Response>}
 */
export async function send(path, request = {}) {
  const token = currentToken();
  const headers = new Headers(request.headers);
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const response = await fetch(ROOT + path, { ...request, headers }).catch(() => {
    if (!request.signal?.aborted) showConnection(true);
    throw new ApiError(0, "The server did not answer.");
  });
  // The server's own errors are JSON, so any other is a proxy's that cannot reach it.
  const type = response.headers.get("Content-Type");
  showConnection(response.status >= 502 && !type?.startsWith("application/json"));
  if (response.ok) return response;
  if (response.status === 401 && (await replaceToken(token))) return send(path, request);
  throw new ApiError(response.status, await refusal(response));
}

/** @param {string} method @param {string} path @param {object} [body] */
async function call(method, path, body) {
  const headers = body && { "Content-Type": "application/json" };
  const response = await send(`v1/${path}`, { method, headers, body: JSON.stringify(body) });
  return response.json().catch(() => {
    throw new ApiError(0, "The server's answer broke off.");
  });
}

/** @param {string} id */
export const jobPath = (id) => `jobs/${encodeURIComponent(id)}`;

/** @param {File[]} files @returns {Promise<Api.Dataset>} */
export async function upload(files) {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  return (await send("v1/datasets", { method: "POST", body })).json();
}

/** @type {(id: string) => Promise<unknown>} */
export const deleteDataset = (id) => call("DELETE", `datasets/${id}`);

/** @type {(id: string, readOptions: Api.Options) => Promise<Api.Inspection>} */
export const inspect = (id, readOptions) => call("POST", `datasets/${id}/inspect`, { readOptions });

/** @type {(datasetId: string, read: Api.Options, fit: Api.Options) => Promise<Api.Job>} */
export const createJob = (datasetId, readOptions, fitOptions) =>
  call("POST", "jobs", { datasetId, readOptions, fitOptions });

/** @type {(pageToken: string) => Promise<Api.JobPage>} */
export const listJobs = (pageToken) =>
  call("GET", `jobs?${new URLSearchParams({ pageSize: "20", pageToken })}`);

/** @type {(id: string) => Promise<Api.Job>} */
export const getJob = (id) => call("GET", jobPath(id));

/** @type {(id: string) => Promise<Api.Job>} */
export const cancelJob = (id) => call("POST", `${jobPath(id)}/cancel`, {});

/** @type {(id: string) => Promise<unknown>} */
export const deleteJob = (id) => call("DELETE", jobPath(id));

/** @type {(source: Api.ModelSource, start: object) => Promise<Api.Forecast>} */
export const predict = (source, start) => call("POST", "predict", { source, ...start });

/** @type {(source: Api.ModelSource | {modelFile: string}, datasetId: string, read: Api.Options) => Promise<Api.Score>} */
export const score = (source, datasetId, readOptions) =>
  call("POST", "score", { source, datasetId, readOptions });

/** @type {(source: Api.ModelSource, format: string) => Promise<{text: string}>} */
export const exportModel = (source, format) => call("POST", "export", { source, format });
