// What a file does not say for itself. These belong to the file, and are no part of the profile.

import { productPicker, titleOf } from "../trade/products.js";
import { byId, el, show } from "../widgets/dom.js";

const MENUS = {
  dates: [
    "Order of dates",
    "Refuse a date that could be either",
    { "day-first": "Day first: 31/12/2026", "month-first": "Month first: 12/31/2026" },
  ],
  decimal: [
    "Decimal mark",
    "Refuse a number that could be either",
    { point: "Point: 1,234.5", comma: "Comma: 1.234,5" },
  ],
};

let controls, picker, product;

export function setUpSettings(catalog, onChange) {
  const menus = { ...MENUS, encoding: ["Encoding", "Unicode, or else Western European", catalog.encodings] };
  const menu = (id, unset, choices) =>
    el(
      "select",
      { id },
      new Option(unset, ""),
      Object.entries(choices).map(([value, text]) => new Option(text, value)),
    );
  controls = Object.entries(menus).map(([id, [label, ...rest]]) => [label, menu(id, ...rest)]);
  controls.push(["Sheet", el("input", { id: "sheet", placeholder: "Every sheet that has trades" })]);
  for (const [, control] of controls) control.addEventListener("change", onChange);

  function choose(chosen) {
    const isNew = chosen !== product;
    product = chosen;
    picker.input.value = product ? titleOf(product) : "";
    if (isNew) onChange();
  }
  picker = productPicker(catalog, { id: "all-rows", placeholder: "None", onPick: choose });
  picker.input.addEventListener("blur", () => choose(picker.input.value.trim() ? product : undefined));

  const field = (label, id, element) => el("div", {}, el("label.heading", { for: id }, label), element);
  show(
    byId("settings"),
    el("p.muted", {}, "For what this file does not say itself. These are not kept in the profile."),
    el(
      "div.fields",
      {},
      field("Product of the rows that name none", "all-rows", picker.element),
      controls.map(([label, control]) => field(label, control.id, control)),
    ),
  );
}

export function readSettings() {
  const given = controls.map(([, { id, value }]) => [id, value || undefined]);
  return { ...Object.fromEntries(given), product: product?.name };
}

export function resetSettings() {
  product = undefined;
  for (const control of [picker.input, ...controls.map(([, each]) => each)]) control.value = "";
}
