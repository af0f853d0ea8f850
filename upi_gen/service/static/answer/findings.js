// Problems and notices: their wording, and their places beside the fields.

import { el } from "../widgets/dom.js";

// Beside its field, a problem need not name the field, nor list the values that the field offers.
const IN_PLACE = {
  missing_field: "This is needed.",
  nothing_chosen: "Choose one, and fill it in.",
  not_in_list: "This is not in the list.",
};

let phrases = [];

export const learnPhrases = (catalog) => (phrases = Object.entries(catalog.phrases));

/** A hint or a warning that names the page's controls, where the engine names its flags. */
export const inPageWords = (text) =>
  phrases.reduce((said, [theirs, ours]) => said.replaceAll(theirs, ours), text);

export const failure = (error) => el("p.note.bad", { role: "alert" }, inPageWords(error.message));

/** The DSB's message, less what only a program needs, and the hint. */
export function wording({ code, message, hint }, { inPlace = false } = {}) {
  const text = message.replace(/^(Error|\/\S*): | \(possible values: .*/g, "");
  const helps = hint && !hint.startsWith("Give one of");
  return [(inPlace && IN_PLACE[code]) || inPageWords(text), helps ? el("small", {}, inPageWords(hint)) : null];
}

/** The field at a path, or the nearest one that holds it. */
export function fieldAt(form, path) {
  const holds = (field) => `${path}/`.startsWith(`${field.dataset.path}/`);
  return [...form.querySelectorAll("[data-path]")].findLast(holds);
}

export const controlOf = (field) => field.querySelector("input, select");

const labelOf = (field) => field.querySelector(".heading > *").textContent;

/** With the block that it is in, since each asset class has an Underlying of its own. */
export function placeOf(field) {
  const block = field.parentElement.closest(".block");
  return block ? `${placeOf(block)} · ${labelOf(field)}` : labelOf(field);
}

export function markFields(form, { problems = [], notices = [] }) {
  for (const old of form.querySelectorAll(".findings")) old.replaceChildren();
  for (const old of form.querySelectorAll("[aria-invalid]")) old.ariaInvalid = null;
  for (const found of [...problems, ...notices]) {
    const field = fieldAt(form, found.path);
    const isProblem = problems.includes(found);
    const inPlace = field?.dataset.path === found.path;
    const text = el(isProblem ? "p.problem" : "p.notice", {}, wording(found, { inPlace }));
    field?.querySelector(":scope > .findings, :scope > .entry > .findings").append(text);
    if (isProblem && field?.matches(".field")) controlOf(field).ariaInvalid = "true";
  }
}
