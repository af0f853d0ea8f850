// The Library view: search the stored records, and look at one.

import { answerView, identifierOf, isInUse, sandboxBadge } from "../answer/answer.js";
import { labelled } from "../answer/attributes.js";
import { failure, wording } from "../answer/findings.js";
import { byId, counted, el, placeholder, show, spaced } from "../widgets/dom.js";
import { search } from "../wire/api.js";

const PAGE_SIZE = 15;

const hits = byId("hits");
const panel = byId("record");
let catalog;
let turn = 0;

export function setUpLibrary(loaded) {
  catalog = loaded;
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    find(byId("query").value, 1);
  });
  clearRecord();
  if (!catalog.library) {
    const advice = "Whoever runs this server can open one, made from the DSB's download files.";
    show(hits, placeholder("No library is open", advice));
    for (const control of byId("search").elements) control.disabled = true;
  }
}

function clearRecord() {
  show(panel, placeholder("The record appears here", "Search, and pick a result."));
}

async function find(query, page) {
  const mine = ++turn;
  const found = await search(query, page, PAGE_SIZE).catch((error) => error);
  if (mine !== turn) return;
  clearRecord();
  if (found instanceof Error) return show(hits, failure(found));
  const total = Number(found.totalResults);
  if (!total) return show(hits, placeholder("Nothing matches", advice(found)));
  const wasPaging = hits.contains(document.activeElement);
  const rows = found.records.map((each) => row(each, found.sandbox.includes(identifierOf(each).code)));
  const notes = found.notices.map((notice) => el("p.note", {}, wording(notice)));
  show(hits, notes, el("ul.hits", {}, rows), pager(query, page, total));
  if (wasPaging) hits.querySelector("button").focus();
  if (total === 1) hits.querySelector("button").click();
}

const advice = ({ notices }) => (notices.length ? wording(notices[0]) : "Try fewer words.");

function row(record, isSandbox) {
  const [header, identifier] = [record.Header, identifierOf(record)];
  const product = [header?.AssetClass, header?.InstrumentType, header?.UseCase].join(" · ");
  function onclick({ currentTarget: button }) {
    for (const other of hits.querySelectorAll("[aria-current]")) other.ariaCurrent = null;
    button.ariaCurrent = "true";
    show(panel, answerView({ status: isSandbox ? "issued" : "found", record }, catalog));
    panel.firstChild.scrollIntoView({ block: "nearest" });
  }
  const standing = !isInUse(identifier) && el("span.badge", {}, identifier.Status);
  const badge = isSandbox ? sandboxBadge() : standing;
  const code = el("span", {}, el("code", {}, identifier.code), badge);
  const value = ([label, text]) => el("span", {}, `${label} `, el("strong", {}, text));
  const values = el("small.values", {}, labelled(record.Attributes, catalog).map(value));
  const names = el("span", {}, spaced(product), values);
  return el("li", {}, el("button", { type: "button", onclick }, code, names));
}

function pager(query, page, total) {
  const last = Math.ceil(total / PAGE_SIZE);
  const go = (text, to) =>
    el("button.small", { disabled: to < 1 || to > last, onclick: () => find(query, to) }, text);
  const place = el("span.muted", {}, `${counted(total, "record")}, page ${page} of ${last}`);
  return el("div.pager", {}, place, go("Previous", page - 1), go("Next", page + 1));
}
