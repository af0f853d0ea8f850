// A CFI code, letter by letter.

import { el } from "../widgets/dom.js";

export function cfiTable(code, groups) {
  const known = typeof code === "string" && Object.hasOwn(groups, code.slice(0, 2));
  if (!known) return null;
  const row = ({ label, meanings }, at) =>
    el(
      "tr",
      {},
      el("td", {}, el("span.letter", {}, code.charAt(at))),
      el("th", { scope: "row" }, label),
      el("td", {}, meanings[code.charAt(at)] ?? "Not in our tables"),
    );
  return el("table.cfi", {}, groups[code.slice(0, 2)].map(row));
}
