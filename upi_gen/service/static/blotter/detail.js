// One trade in full: its answer, what is wrong, what was assumed, and its own cells.

import { labelFor, named } from "../answer/attributes.js";
import { copyButton, facts, sandboxBadge, section } from "../answer/answer.js";
import { wording } from "../answer/findings.js";
import { titleOfName } from "../trade/products.js";
import { el } from "../widgets/dom.js";
import { own } from "../wire/json.js";
import { statusInWords, verdictInWords } from "./words.js";

export function tradeView(answer, cells, catalog) {
  const { status, upi, problems, notices, assumptions, verdict } = answer;
  const names = [
    ["Product", titleOfName(answer.product, catalog)],
    ["OTC ISIN", answer.isin],
    ["CFI", answer.cfi],
    ["Short Name", answer.name],
    ["Underlier Name", answer.underlier],
  ];
  const list = (selector, items) => items.length > 0 && el(`ul.list${selector}`, {}, items);
  const cell = ({ heading, text, mark }) => [heading, el("span", { class: mark }, text || "empty")];
  return [
    el(
      `div.verdict.${status}`,
      {},
      el("h2", {}, statusInWords(answer)),
      upi !== "" &&
        el(
          "div.code",
          {},
          el("code", {}, upi),
          status === "issued" ? sandboxBadge() : copyButton(upi, "UPI"),
        ),
      upi !== "" && answer.isContract && el("p", {}, "That is the UPI of its product."),
      status === "derived" && upi === "" && el("p", {}, "Only the DSB can issue a code for it."),
    ),
    list(".problems", problems.map(finding)),
    answer.product !== "" && facts(names.filter(([, text]) => text)),
    section("The UPI that it states", verdict && stated(verdict)),
    section(
      "Assumed",
      list(
        "",
        assumptions.map((each) => assumption(each, catalog)),
      ),
    ),
    section("Notices", list("", notices.map(finding))),
    section("As the file has it", facts(cells.filter(({ text, mark }) => text || mark).map(cell))),
  ];
}

const finding = (found) =>
  el("li", {}, found.column !== "" && el("strong.place", {}, found.column), wording(found));

function stated(verdict) {
  const { text, tone } = verdictInWords(verdict);
  const difference = ([what, its, ours]) =>
    el("small", {}, `Its ${what} is ${its}, and the trade's is ${ours}.`);
  return [
    el("div", {}, el("code", {}, verdict.upi), " ", el(`span.pill-of.${tone}`, {}, text)),
    verdict.reason && el("small", {}, verdict.reason),
    verdict.differences.map(difference),
  ];
}

function assumption({ field, value, reason, source, alternatives }, catalog) {
  const label = own(catalog.labels, `${field}Value`)?.replace(/ Value$/, "") ?? labelFor(field, catalog);
  const other = (each) => el("small", {}, `${each.value} would give `, el("code", {}, each.upi));
  return el(
    "li",
    {},
    `${label}: `,
    el("strong", {}, named(field, value, catalog)),
    el("small", {}, `${reason} (${source})`),
    alternatives.map(other),
  );
}
