// The trades by status, by the verdict on their own UPIs, and by product: bars that filter the grid.

import { titleOfName } from "../trade/products.js";
import { byId, el, show } from "../widgets/dom.js";
import { STATUSES, verdictInWords } from "./words.js";

/** What each kind of bar groups the answers by. */
export const GROUPS = {
  status: ({ status }) => STATUSES[status],
  verdict: ({ verdict }) => verdict && verdictInWords(verdict).text,
  product: ({ product }, catalog) => (product ? titleOfName(product, catalog) : "No product"),
};

const sum = (answers) => answers.reduce((total, { count }) => total + count, 0);

/** It gives a function that marks the bars which are in force. */
export function showSummary(answers, catalog, onPick) {
  const total = sum(answers);
  const bars = [];

  function bar(kind, [label, members], toneOf) {
    const parts = Object.keys(STATUSES).map((tone) => {
      const part = el(`span.${tone}`);
      const count = sum(members.filter((each) => toneOf(each) === tone));
      part.style.width = `${(100 * count) / total}%`;
      return count > 0 && part;
    });
    const count = el("strong", {}, sum(members).toLocaleString("en"));
    const attributes = { type: "button", onclick: () => onPick(kind, label) };
    const element = el("button.bar", attributes, el("span", {}, label), " ", el("span.track", {}, parts), count);
    bars.push([element, kind, label]);
    return element;
  }

  function chart(kind, title, order, toneOf = ({ status }) => status) {
    const groups = [...Map.groupBy(answers, (each) => GROUPS[kind](each, catalog))].filter(([label]) => label);
    const rows = groups.sort(order).map((group) => bar(kind, group, toneOf));
    return rows.length > 0 && el(`section.by-${kind}`, {}, el("h2", {}, title), el("div", {}, rows));
  }

  const names = Object.values(STATUSES);
  const largest = ([, one], [, other]) => sum(other) - sum(one);
  show(
    byId("summary"),
    chart("status", "By status", ([one], [other]) => names.indexOf(one) - names.indexOf(other)),
    chart("verdict", "The UPIs that the trades state", largest, ({ verdict }) => verdictInWords(verdict).tone),
    chart("product", "By product", largest),
  );
  return (filters) => {
    for (const [element, kind, label] of bars) element.ariaPressed = String(filters[kind] === label);
  };
}
