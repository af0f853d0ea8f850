// An answer, or a stored record, as the page shows it.

import { counted, el } from "../widgets/dom.js";
import { isObject, leaves, stringify } from "../wire/json.js";
import { cfiTable } from "./cfi.js";
import { wording } from "./findings.js";

const VERDICTS = {
  found: ["Found in the library", "The DSB issued this code."],
  derived: ["Valid", "Only the DSB can issue a code for it. This is the record that it would hold."],
  issued: ["Sandbox code: not a UPI", "Made here for testing. Never put it in a report."],
};
const OUT_OF_USE = ["Deleted", "Deprecated"];

/**
 * With a form beside it, `request` is what the form holds, and `locate(path)` may give a link to a
 * field. `actions` stand under the verdict.
 */
export function answerView(answer, catalog, options = {}) {
  const { request, locate = () => null, actions, isParent = false } = options;
  const { record, problems = [], notices = [], changes = [], parent } = answer;
  const item = (found) => el("li", {}, locate(found.path), wording(found));
  const label = (name) => (Object.hasOwn(catalog.labels, name) ? catalog.labels[name] : name);
  const field = (path) => locate(path, { exactly: true })?.textContent ?? label(path.split("/").at(-1));
  // The CFI's table has the rest of what is derived.
  const names = leaves(record?.Derived).filter(([name]) => name.endsWith("Name"));
  const cfi = record?.Derived?.ClassificationType;
  return [
    record ? verdict(answer, !parent && actions) : rejection(problems, isParent),
    problems.length > 0 && el("ul.list.problems", {}, problems.map(item)),
    record && facts(names, label),
    section("Parent UPI", parent && parentView(parent, catalog, actions)),
    section("Attributes", record && !request && !isParent && facts(leaves(record.Attributes), label)),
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
  const { UPI: code, Status: standing } = record.Identifier ?? {};
  const [title, text] = VERDICTS[status];
  const isSandbox = status === "issued";
  return el(
    `div.verdict.${status}${OUT_OF_USE.includes(standing) ? ".out-of-use" : ""}`,
    {},
    el("h2", {}, title, code && !isSandbox ? el("span.badge", {}, standing) : null),
    code
      ? el("div.code", {}, el("code", {}, code), isSandbox ? sandboxBadge() : copyButton(code))
      : el("div.code.none", {}, record.ISIN ? "No ISIN is given here" : "No UPI found"),
    el("p", {}, text),
    actions,
  );
}

export const sandboxBadge = () => el("span.badge.sandbox", {}, "Sandbox");

function rejection(problems, isParent) {
  const count = counted(problems.length, "problem");
  const text = isParent ? "The request stands, but has no parent." : `${count} to mend.`;
  return el("div.verdict.rejected", {}, el("h2", {}, "Rejected"), el("p", {}, text));
}

function facts(rows, label) {
  const row = ([name, value]) => [el("dt", {}, label(name)), el("dd", {}, plain(value))];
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

const plain = (value) => (isObject(value) ? "given" : [value ?? "none"].flat().join(", "));

function section(title, content) {
  return content && el("section", {}, el("h3", {}, title), content);
}

function source(title, value) {
  const text = stringify(value);
  const details = el("details", {}, el("summary", {}, title), el("pre", { tabindex: 0 }, text));
  return el("div.source", {}, details, copyButton(text, title));
}

function copyButton(text, what = "UPI") {
  // Browsers offer no clipboard to a page that came over plain HTTP from another machine.
  if (!navigator.clipboard) return null;
  async function onclick({ currentTarget: button }) {
    const copied = navigator.clipboard.writeText(text).then(() => "Copied");
    button.textContent = await copied.catch(() => "Not allowed");
    setTimeout(() => (button.textContent = "Copy"), 1500);
  }
  return el("button.small", { type: "button", "aria-label": `Copy ${what}`, onclick }, "Copy");
}
