// How each column was read, with a way to say otherwise.

import { combobox } from "../widgets/combobox.js";
import { button, byId, el, freshId, show } from "../widgets/dom.js";

const SET_ASIDE = { label: "Do not read it", field: "", keywords: "ignore skip none" };

export function showColumns(report, desk) {
  const columns = report?.columns.filter(({ heading, meaning }) => heading && meaning !== undefined) ?? [];
  columns.sort((one, other) => !one.samples.length - !other.samples.length);
  const titles = ["Column", "Read as", ""].map((title) => el("span.muted", {}, title));
  show(
    byId("read-columns"),
    columns.length
      ? el(
          "div.readings",
          {},
          el("div", {}, titles),
          columns.map((each) => row(each, desk)),
        )
      : el("p.muted", {}, "No columns were found."),
  );
}

function row({ heading, meaning, isMapped, samples, guess }, { catalog, change }) {
  const map = (field) => change({ type: "column", heading, field });
  const id = freshId();
  const { element, input } = combobox({
    id,
    options: [SET_ASIDE, ...catalog.fields],
    placeholder: "Not read",
    eager: true,
    onPick: ({ label, field = label }) => map(field),
  });
  input.value = meaning;
  input.addEventListener("focus", () => input.select());
  input.addEventListener("blur", () => (input.value = meaning));
  return el(
    "div",
    {},
    el("div", {}, el("label", { for: id }, heading), el("small", {}, samples.join(" · ") || "Empty")),
    element,
    el(
      "span",
      {},
      isMapped && button(".link", "Reset", () => map(null), { "aria-label": `Reset ${heading}` }),
      guess !== "" && button(".small.suggested", `Read as ${guess}`, () => map(guess)),
    ),
  );
}
