// An answer, or a stored record, as the page shows it.

import { counted, el } from "../widgets/dom.js";
import { stringify } from "../wire/json.js";
import { labelFor, labelled, plain } from "./attributes.js";
import { cfiTable } from "./cfi.js";
import { wording } from "./findings.js";

const VERDICTS = {
  found: ["Found in the library", "The DSB issued this code."],
  derived: ["Valid", "Only the DSB can issue a code for it. This is the record that it would hold."],
  issued: ["Sandbox code: not a UPI", "Made here for testing. Never put it in a report."],
};
// The DSB's `New` says only that a record has not changed since it was issued, however long ago.
const IN_USE = ["New", "Updated"];

/** A record's `{code, Status, …}`, whether it is a UPI's or an OTC ISIN's. */
export function identifierOf({ Identifier, ISIN }) {
  return { ...(Identifier ?? ISIN), code: Identifier?.UPI ?? ISIN?.ISIN };
}

export const isInUse = ({ Status }) => IN_USE.includes(Status);

/**
 * With a form beside it, `request` is what the form holds, and `locate(path)` may give a link to a
 * field. `actions` stand under the verdict.
 */
export function answerView(answer, catalog, options = {}) {
  const { request, locate = () => null, actions, isParent = false } = options;
  const { record, problems = [], notices = [], changes = [], parent } = answer;
  const item = (found) => el("li", {}, locate(found.path), wording(found));
  const label = (name) => labelFor(name, catalog);
  const field = (path) => locate(path, { exactly: true })?.textContent ?? label(path.split("/").at(-1));
  // The CFI's table has the rest of what is derived.
  const names = labelled(record?.Derived, catalog).filter(([title]) => title.endsWith("Name"));
  const cfi = record?.Derived?.ClassificationType;
  return [
    record ? verdict(answer, !parent && actions) : rejection(problems, isParent),
    problems.length > 0 && el("ul.list.problems", {}, problems.map(item)),
    record && facts(names),
    section("Parent UPI", parent && parentView(parent, catalog, actions)),
    section("Attributes", record && !request && !isParent && facts(labelled(record.Attributes, catalog))),
    section(["CFI ", el("code", {}, String(cfi))], !isParent && cfiTable(cfi, catalog.cfi)),
    section("What normalization changed", changes.length > 0 && changes.map(change(field))),
    section("Notices", notices.length > 0 && el("ul.list.notices", {}, notices.map(item))),
    record && source(isParent ? "Parent JSON" : "Record JSON", record),
    request && source("Request JSON", request),
  ];
}

function parentView(parent, catalog, actions) {
  return el("div.parent", {}, answerView(parent, catalog, { actions, isParent: true }));
}

function verdict({ status, record }, actions) {
  const identifier = identifierOf(record);
  const { code } = identifier;
  const copy = copyButton(code, record.ISIN ? "ISIN" : "UPI");
  const [title, text] = VERDICTS[status];
  const isSandbox = status === "issued";
  const isFound = status === "found";
  const isOutOfUse = isFound && !isInUse(identifier);
  return el(
    `div.verdict.${status}${isOutOfUse ? ".out-of-use" : ""}`,
    {},
    el("h2", {}, title, isFound && el("span.badge", {}, isOutOfUse ? identifier.Status : "In use")),
    code
      ? el("div.code", {}, el("code", {}, code), isSandbox ? sandboxBadge() : copy)
      : el("div.code.none", {}, record.ISIN ? "No ISIN is given here" : "No UPI found"),
    el("p", {}, text),
    isFound && history(identifier),
    actions,
  );
}

function history({ LastUpdateDateTime: changed, StatusReason: reason }) {
  const day = String(changed).match(/^\d{4}-\d\d-\d\d/)?.[0];
  return day && el("p", {}, `Its record dates from ${day}${reason ? `: ${reason}` : "."}`);
}

export const sandboxBadge = () => el("span.badge.sandbox", {}, "Sandbox");

function rejection(problems, isParent) {
  const count = counted(problems.length, "problem");
  const text = isParent ? "The request stands, but has no parent." : `${count} to mend.`;
  return el("div.verdict.rejected", {}, el("h2", {}, "Rejected"), el("p", {}, text));
}

export function facts(rows) {
  const row = ([label, text]) => [el("dt", {}, label), el("dd", {}, text)];
  return el("dl.facts", {}, rows.map(row));
}

const change = (label) => (step) => {
  const row = ({ path, before, after }) => [
    el("dt", {}, label(path)),
    el("dd", {}, el("del", {}, plain(before)), " → ", el("ins", {}, plain(after))),
  ];
  const heading = el("p", {}, step.summary, el("small", {}, step.source));
  return el("div.change", {}, heading, el("dl.facts", {}, step.fields.map(row)));
};

export function section(title, content) {
  return content && el("section", {}, el("h3", {}, title), content);
}

function source(title, value) {
  const text = stringify(value);
  const details = el("details", {}, el("summary", {}, title), el("pre", { tabindex: 0 }, text));
  return el("div.source", {}, details, copyButton(text, title));
}

export function copyButton(text, what) {
  // Browsers offer no clipboard to a page that came over plain HTTP from another machine.
  if (!navigator.clipboard) return null;
  async function onclick({ currentTarget: button }) {
    const copied = navigator.clipboard.writeText(text).then(() => "Copied");
    button.textContent = await copied.catch(() => "Not allowed");
    setTimeout(() => (button.textContent = "Copy"), 1500);
  }
  return el("button.small", { type: "button", "aria-label": `Copy ${what}`, onclick }, "Copy");
}
