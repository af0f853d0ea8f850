// A form for the shape of a request. Each part is `{element, read(), fill(value)}`, and carries
// its JSON pointer as `data-path`, which is how a problem finds its field.

import { el, freshId, show } from "../widgets/dom.js";
import { isObject } from "../wire/json.js";
import { inputFor } from "./inputs.js";

const LONGEST_IN_A_COLUMN = 45;

export const buildForm = (shape) => object(shape, "/Attributes");

function object({ members }, path) {
  const parts = members.map((each) => [each.name, member(each, `${path}/${each.name}`)]);
  const elements = parts.map(([, part]) => part.element);
  return {
    element: el("div.fields", {}, elements),
    read() {
      const entries = parts.map(([name, part]) => [name, part.read()]);
      return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
    },
    fill: (value) => parts.forEach(([name, part]) => part.fill(value?.[name])),
  };
}

function member(spec, path) {
  if (spec.shape.type === "choice") return choice(spec, path);
  if (spec.shape.type === "object") return spec.required ? group(spec, path) : block(spec, path);
  if (spec.shape.type === "fixed" && spec.required) {
    return { element: null, read: () => spec.shape.value, fill() {} };
  }
  return field(spec, path);
}

function field(spec, path) {
  const id = freshId();
  const input = inputFor(spec.shape, id, spec.label);
  const heading = el("div.heading", {}, el("label", { for: id }, spec.label), remarks(spec, id));
  const entry = el("div.entry", {}, input.element, findings(id));
  const element = el("div.field", { "data-path": path }, heading, entry);
  const { values = [] } = spec.shape.item ?? spec.shape;
  element.classList.toggle("wide", values.some((value) => value.length > LONGEST_IN_A_COLUMN));
  // A term's value starts a row, to have its unit beside it.
  element.classList.toggle("first", path.endsWith("Value"));
  element.querySelector(`#${id}`).setAttribute("aria-describedby", `${id}-findings ${id}-tip`);
  return { ...input, element };
}

/** An object that is always there. The one key of a branch only repeats the branch's name. */
function group(spec, path) {
  const inner = object(spec.shape, path);
  const element = spec.wraps
    ? inner.element
    : fieldset(spec, path, spec.label, [], inner.element);
  return { ...inner, element: spec.shape.members.length ? element : null };
}

/** An object that the user ticks to give, such as an asset class. */
function block(spec, path) {
  const inner = object(spec.shape, path);
  const unfold = () => (inner.element.hidden = !box.checked);
  const box = el("input", { type: "checkbox", onchange: unfold });
  const title = el("label.tick", {}, box, spec.label);
  const element = fieldset({ ...spec, required: true }, path, title, [], inner.element);
  element.classList.add("block");
  unfold();
  return {
    element,
    read: () => (box.checked ? inner.read() : undefined),
    fill(value) {
      box.checked = value !== undefined;
      inner.fill(value);
      unfold();
    },
  };
}

/** One of several branches. A branch is built when it is first chosen, and keeps what it holds. */
function choice(spec, path) {
  const { branches } = spec.shape;
  const name = freshId();
  const body = el("div.branch");
  const built = [];
  let chosen = null;

  function choose(index) {
    chosen = index < 0 ? null : (built[index] ??= branch(branches[index], path));
    show(body, chosen?.element);
    for (const radio of radios) radio.checked = Number(radio.value) === index;
  }

  const titles = branches.map(({ title, name, retired }) => [
    name ? [el("code", {}, title), ` ${name}`] : title,
    retired && " (retired)",
  ]);
  const offers = [...(spec.required ? [] : [[-1, "None"]]), ...titles.entries()];
  const radios = offers.map(([value]) =>
    el("input.unseen", { type: "radio", name, value, onchange: () => choose(value) }),
  );
  const pills = offers.map(([, title], at) => el("label.pill", {}, radios[at], title));
  choose(-1);
  return {
    element: fieldset(spec, path, spec.label, el("div.pills", {}, pills), body),
    read: () => (chosen ? chosen.read() : spec.required ? {} : undefined),
    fill(value) {
      choose(value === undefined ? -1 : branches.findIndex(({ shape }) => fits(shape, value)));
      chosen?.fill(value);
    },
  };
}

function branch({ title, shape }, path) {
  if (shape.type === "object") return object(shape, path);
  return member({ label: title, shape, required: true }, path);
}

/** Whether a valid value is of this shape, and not of a rival branch. */
function fits(shape, value) {
  if (shape.type === "choice") return shape.branches.some((each) => fits(each.shape, value));
  if (shape.type === "fixed") return String(shape.value) === String(value);
  if (shape.type === "codes") return [...shape.values, ...shape.retired].includes(value);
  if (shape.type !== "object") return !isObject(value);
  const inner = (key) => shape.members.find(({ name }) => name === key)?.shape;
  const known = ([key, each]) => inner(key) && fits(inner(key), each);
  return isObject(value) && Object.entries(value).every(known);
}

function fieldset(spec, path, title, controls, body) {
  const id = freshId();
  const legend = el("legend.heading", {}, el("span", { id }, title), remarks(spec, id));
  const described = { "aria-labelledby": id, "aria-describedby": `${id}-findings ${id}-tip` };
  return el("fieldset", { "data-path": path, ...described }, legend, controls, findings(id), body);
}

function remarks({ name, tip, required }, id) {
  const text = el("span.tip", { id: `${id}-tip`, role: "tooltip" }, tip, " ", el("code", {}, name));
  return [
    tip && el("span.info", { tabindex: -1 }, text),
    !required && el("span.optional", {}, "optional"),
  ];
}

const findings = (id) => el("div.findings", { id: `${id}-findings` });
