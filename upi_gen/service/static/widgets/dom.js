// Building elements. A string only ever becomes a text node, so no data can become markup.

let ids = 0;

export const byId = (id) => document.getElementById(id);

export const freshId = () => `id-${++ids}`;

/** `el("p.note", {role: "alert", onclick}, "text", child)`. What is false or null is left out. */
export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (isGiven(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return show(element, ...children);
}

export function show(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isGiven));
  return element;
}

export function placeholder(title, text) {
  return el("div.placeholder", {}, el("strong", {}, title), el("p", {}, text));
}

export const button = (selector, text, onclick, attributes = {}) =>
  el(`button${selector}`, { type: "button", onclick, ...attributes }, text);

/** Hand the user a file. */
export function save(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export const spaced = (name) => name.replaceAll("_", " ");

const isGiven = (value) => value !== null && value !== undefined && value !== false;
