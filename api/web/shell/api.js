// Calls to the service.
//
//   await api.get("/api/runs", { query: { sample: id }, signal })
//   await api.post("/api/runs", { sample, method })    also put; a File or Blob goes as it is
//   await api.delete(path, body)
//   address("/api/export.pdf", { sample: id })         a path with its query, for links
//
// An attachment comes as a File.
// A refusal throws ApiError with `status` (0 if nothing answered), `detail` and `problems`.
// On 401 the call waits for signIn() and is sent again; pass `signIn: false` to get the error.

import { signIn } from "./session.js";

export class ApiError extends Error {
  constructor(status, detail, problems = []) {
    super(detail);
    Object.assign(this, { name: "ApiError", status, detail, problems });
  }
}

export const api = {
  get: (path, options) => request("GET", path, undefined, options),
  post: (path, body = {}, options) => request("POST", path, body, options),
  put: (path, body = {}, options) => request("PUT", path, body, options),
  delete: (path, body, options) => request("DELETE", path, body, options),
};

export function address(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

async function request(method, path, body, options = {}) {
  const send = () => exchange(address(path, options.query), { method, signal: options.signal, ...encode(body) });
  let reply = await send();
  if (reply.status === 401 && options.signIn !== false) {
    await signIn();
    reply = await send();
  }
  if (reply.ok) return reply.content;
  const detail = reply.content?.detail ?? `The service answered with status ${reply.status}.`;
  throw new ApiError(reply.status, detail, reply.content?.problems);
}

function encode(body) {
  if (body === undefined) return {};
  if (body instanceof Blob) return { body, headers: { "Content-Type": "application/octet-stream" } };
  return { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
}

async function exchange(url, init) {
  try {
    const reply = await fetch(url, { cache: "no-store", ...init });
    return { ok: reply.ok, status: reply.status, content: await decode(reply) };
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new ApiError(0, "The bench computer does not answer. Check its power and the network.");
  }
}

async function decode(reply) {
  const name = reply.headers.get("Content-Disposition")?.match(/filename\*=UTF-8''(.+)/)?.[1];
  const type = reply.headers.get("Content-Type") ?? "";
  if (name) return new File([await reply.blob()], decodeURIComponent(name), { type });
  const text = await reply.text();
  return text && type.includes("json") ? JSON.parse(text) : text || null;
}
