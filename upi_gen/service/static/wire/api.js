// Every call to the server. A refusal is thrown as an Error with the server's own words.

import { parse, stringify } from "./json.js";

export const fetchCatalog = () => call("page/catalog").then(accepted);

export const fetchForm = (name) => call(`page/forms/${encodeURIComponent(name)}`).then(accepted);

export const search = (query, pageNum, pageSize) =>
  call("api/search", { query, pageNum, pageSize }).then(accepted);

/** The answer to a request. A rejection is an answer too. */
export async function resolve(record, { create }) {
  const options = { create, explain: true, nearest: true };
  const response = await call("api/records", options, stringify({ record }));
  return response.status === 400 ? parse(await response.text()) : accepted(response);
}

export async function checkBlotter(file, options) {
  const response = await call("api/blotters", { name: file.name, ...options }, file);
  if (!response.ok) await accepted(response);
  const [, name] = response.headers.get("Content-Disposition").match(/=(?:"|utf-8'')([^"]*)/);
  return {
    name: decodeURIComponent(name),
    counts: JSON.parse(response.headers.get("Blotter-Counts")),
    blob: await response.blob(),
  };
}

async function call(path, query = {}, body = undefined) {
  // Not the page's own address: fetch refuses one that holds a user name.
  const url = new URL(path, location.origin + location.pathname);
  url.search = new URLSearchParams(query);
  try {
    return await fetch(url, { method: body === undefined ? "GET" : "POST", body });
  } catch {
    throw new Error("The server did not answer. Is upi-gen serve still running?");
  }
}

async function accepted(response) {
  const isJson = response.headers.get("Content-Type") === "application/json";
  const body = isJson ? parse(await response.text()) : {};
  if (response.ok) return body;
  const hint = body.problems?.[0]?.hint;
  const message = body.message?.replace(/^Error: /, "") ?? `The server answered ${response.status}`;
  throw new Error(hint ? `${message}. ${hint}` : message);
}
