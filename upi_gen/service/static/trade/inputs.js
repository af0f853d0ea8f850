// The input for each kind of value. Each is `{element, read(), fill(value)}`, and reads undefined
// while it is empty. Nothing is chosen for the user: a default would pick a UPI.

import { combobox } from "../widgets/combobox.js";
import { el, freshId } from "../widgets/dom.js";
import { numeralOrText, own } from "../wire/json.js";

const LONGEST_MENU = 15;

export const inputFor = (shape, id, label) => INPUTS[shape.type](shape, id, label);

const INPUTS = {
  text: ({ hint }, id) => typed(el("input", { id, placeholder: hint, spellcheck: "false" })),
  number: ({ hint }, id) => typed(el("input", { id, placeholder: hint }), numeralOrText),
  fixed: ({ value }, id) => menu([{ value, label: String(value) }], id),
  codes,
  list,
};

function typed(input, convert = (text) => text, element = input) {
  return {
    element,
    read: () => (input.value.trim() ? convert(input.value.trim()) : undefined),
    fill: (value) => (input.value = value ?? ""),
  };
}

function codes({ values, retired, names }, id) {
  const options = [
    ...values.map((value) => ({ value, label: String(value), note: own(names, value) })),
    ...retired.map((value) => ({ value, label: value, note: "retired" })),
  ];
  if (options.length <= LONGEST_MENU) return menu(options, id);
  const placeholder = `Search ${values.length.toLocaleString("en")} values`;
  const { element, input } = combobox({ id, options, placeholder });
  // A listed value is sent as it is listed, even if that has a space at one end.
  const exact = (text) => (values.includes(input.value) ? input.value : text);
  return typed(input, exact, element);
}

function menu(options, id) {
  const rows = options.map(({ label, note }) => new Option(note ? `${label} (${note})` : label, label));
  const element = el("select", { id }, new Option("", ""), rows);
  return {
    element,
    read: () => options[element.selectedIndex - 1]?.value,
    fill(value) {
      element.selectedIndex = options.findIndex(({ label }) => label === String(value)) + 1;
    },
  };
}

function list({ item }, id, label) {
  const rows = el("div.rows");
  const add = el("button.link", { type: "button", onclick: () => focus(append()) }, "Add another");
  const focus = ({ element }) => (element.querySelector("input") ?? element).focus();
  let inputs = [];

  function append(value) {
    const input = inputFor(item, inputs.length ? freshId() : id, label);
    if (inputs.length) {
      const box = input.element.querySelector("input") ?? input.element;
      box.ariaLabel = `${label} ${inputs.length + 1}`;
    }
    input.fill(value);
    inputs.push(input);
    rows.append(input.element);
    return input;
  }

  append();
  return {
    element: el("div", {}, rows, add),
    read() {
      const values = inputs.map((input) => input.read()).filter((value) => value !== undefined);
      return values.length ? values : undefined;
    },
    fill(values = [undefined]) {
      inputs = [];
      rows.replaceChildren();
      values.forEach((value) => append(value));
    },
  };
}
