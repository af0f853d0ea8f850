// The trades by status, by the verdict on their own UPIs, and by product: bars that filter the grid.

import { titleOfName } from "../trade/products.js";
import { byId, el, show } from "../widgets/dom.js";
import { STATUSES, statusInWords, tradesIn, verdictInWords } from "./words.js";

/** What each kind of bar groups the answers by. */
export const GROUPS = {
  status: statusInWords,
  verdict: ({ verdict }) => verdict && verdictInWords(verdict).text,
  product: ({ product }, catalog) => (product ? titleOfName(product, catalog) : "No product"),
};

/** It gives a function that marks the bars which are in force. */
export function showSummary(answers, catalog, onPick) {
  const total = tradesIn(answers);
  const bars = [];

  function bar(kind, [label, members], toneOf) {
    const parts = Object.keys(STATUSES).map((tone) => {
      const part = el(`span.${tone}`);
      const count = tradesIn(members.filter((each) => toneOf(each) === tone));
      part.style.width = `${(100 * count) / total}%`;
      return count > 0 && part;
    });
    const count = el("strong", {}, tradesIn(members).toLocaleString("en"));
    const attributes = { type: "button", onclick: () => onPick(kind, label) };
    const element = el(
      "button.bar",
      attributes,
      el("span", {}, label),
      " ",
      el("span.track", {}, parts),
      count,
    );
    bars.push([element, kind, label]);
    return element;
  }

  function chart(kind, title, order, toneOf = ({ status }) => status) {
    const groups = [...Map.groupBy(answers, (each) => GROUPS[kind](each, catalog))].filter(
      ([label]) => label,
    );
    const rows = groups.sort(order).map((group) => bar(kind, group, toneOf));
    return rows.length > 0 && el(`section.by-${kind}`, {}, el("h2", {}, title), el("div", {}, rows));
  }

  const rank = ([, [{ status }]]) => Object.keys(STATUSES).indexOf(status);
  const largest = ([, one], [, other]) => tradesIn(other) - tradesIn(one);
  show(
    byId("summary"),
    chart("status", "By status", (one, other) => rank(one) - rank(other)),
    chart(
      "verdict",
      "The UPIs that the trades state",
      largest,
      ({ verdict }) => verdictInWords(verdict).tone,
    ),
    chart("product", "By product", largest),
  );
  return (filters) => {
    for (const [element, kind, label] of bars) element.ariaPressed = String(filters[kind] === label);
  };
}
