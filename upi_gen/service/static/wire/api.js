// Every call to the server. A refusal is thrown as an Error with the server's own words.

import { parse, stringify } from "./json.js";

const NEWLINE = 10;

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

export const productsCalled = (words) => call("page/products", { words }).then(accepted);

export const fetchStarter = (names) => call("page/starter", { products: names }).then(bytesOf);

export const fetchExample = (name) => call(`static/blotter/${name}`).then(bytesOf);

/** A profile after one change: `{name, text, conventions, entries}`. */
export async function editProfile(edit) {
  const content = await call("page/profiles", {}, JSON.stringify(edit)).then(bytesOf);
  return JSON.parse(await content.text());
}

/** The report on some files, with its `rows`. It comes as JSON lines: batches of rows, then the rest. */
export async function fetchReport(files, order) {
  const bytes = new Uint8Array(await (await fetchChecked(files, order, "report")).arrayBuffer());
  const lines = [];
  for (let start = 0, end; (end = bytes.indexOf(NEWLINE, start)) > 0; start = end + 1) {
    lines.push(JSON.parse(new TextDecoder().decode(bytes.subarray(start, end))));
  }
  return { ...lines.pop(), rows: lines.flat() };
}

export function fetchChecked(files, order, wants) {
  const line = JSON.stringify({ ...order, wants, files: files.map(({ name, size }) => ({ name, size })) });
  return call("page/blotters", {}, new Blob([line, "\n", ...files])).then(bytesOf);
}

const bytesOf = (response) => (response.ok ? response.blob() : accepted(response));

async function call(path, query = {}, body = undefined) {
  // Not the page's own address: fetch refuses one that holds a user name.
  const url = new URL(path, location.origin + location.pathname);
  url.search = new URLSearchParams(query);
  try {
    return await fetch(url, { method: body === undefined ? "GET" : "POST", body });
  } catch {
    throw new Error("The server did not answer. Is it still running?");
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
