// The Trade view: pick a product, fill in its form, and see the answer.

import { answerView } from "../answer/answer.js";
import { controlOf, failure, fieldAt, markFields, placeOf } from "../answer/findings.js";
import { byId, el, placeholder, show, spaced } from "../widgets/dom.js";
import { fetchForm, resolve } from "../wire/api.js";
import { buildForm } from "./form.js";
import { productPicker, titleOf } from "./products.js";

const PAUSE_MS = 350;

const form = byId("request");
const panel = byId("answer");
let catalog, picker, product, fields, timer;
let isChecked = false;
// Counts what the user has asked for, so that a late reply to an older question is dropped.
let turn = 0;

export function setUpTrade(loaded) {
  catalog = loaded;
  picker = productPicker(catalog, {
    id: "product",
    onPick: ({ name }) => (location.hash = `trade/${name}`),
  });
  picker.input.addEventListener("focus", () => picker.input.select());
  picker.input.addEventListener("blur", nameProduct);
  byId("picker").append(picker.element);
  show(byId("starters"), starters());

  form.addEventListener("submit", (event) => (event.preventDefault(), check({ reveal: true })));
  form.addEventListener("input", recheck);
  // A text box's own change event comes as it loses the focus, and brings nothing new.
  form.addEventListener("change", (event) => event.isTrusted || recheck());
  form.addEventListener("focusin", explain);
  byId("clear").addEventListener("click", reset);
  byId("example").addEventListener("click", () => {
    reset();
    fields.fill(product.example.Attributes);
    check();
  });
  reset();
}

export async function openProduct(name) {
  if (!name || name === product?.name) return;
  const mine = ++turn;
  const loaded = await fetchForm(name).catch((error) => void show(panel, failure(error)));
  if (!loaded || mine !== turn) return;
  product = loaded;
  byId("starters").hidden = true;
  form.hidden = false;
  nameProduct();
  reset();
  if (document.activeElement === picker.input) controlOf(form).focus();
}

function nameProduct() {
  if (!product) return;
  picker.input.value = titleOf(product);
}

/** One button for each asset class, which lists its products. */
function starters() {
  const classes = new Set(catalog.products.map(({ header }) => spaced(header.AssetClass)));
  const browse = (name) => () => {
    picker.input.focus();
    picker.input.value = `${name} `;
    picker.input.dispatchEvent(new Event("input"));
  };
  return [...classes].map((name) => el("button", { type: "button", onclick: browse(name) }, name));
}

function reset() {
  turn += 1;
  isChecked = false;
  clearTimeout(timer);
  fields = product && buildForm(product.shape);
  show(byId("fields"), fields?.element);
  show(byId("help"));
  const advice = product ? "Fill in the form and press Check." : "Pick a product to begin.";
  show(panel, placeholder("The answer appears here", advice));
  panel.ariaBusy = null;
}

/** The tooltip of the field that has the focus, for those who use no pointer. */
function explain({ target }) {
  const field = target.closest("[data-path]");
  const tip = field?.querySelector(":scope > .heading .tip");
  if (field) show(byId("help"), tip?.firstChild.textContent);
}

/** An answer must never seem to belong to a form that has changed since. */
function recheck() {
  if (!isChecked) return;
  turn += 1;
  panel.ariaBusy = "true";
  clearTimeout(timer);
  timer = setTimeout(check, PAUSE_MS);
}

async function check({ create = false, reveal = false } = {}) {
  const mine = ++turn;
  isChecked = true;
  clearTimeout(timer);
  const request = { Header: product.header, Attributes: fields.read() };
  const answer = await resolve(request, { create }).catch((error) => error);
  if (mine !== turn) return;
  panel.ariaBusy = null;
  markFields(form, answer);
  if (answer instanceof Error) return show(panel, failure(answer));
  show(panel, answerView(answer, catalog, { request, locate, actions: actions(answer) }));
  const faulty = answer.problems.map(({ path }) => fieldAt(form, path)).find(Boolean);
  if (reveal && faulty) controlOf(faulty)?.focus();
  else if (reveal) panel.firstChild.scrollIntoView({ block: "nearest" });
}

function locate(path, { exactly = false } = {}) {
  const field = fieldAt(form, path);
  if (exactly && field?.dataset.path !== path) return null;
  const onclick = () => controlOf(field)?.focus();
  return field && el("button.link", { type: "button", onclick }, placeOf(field));
}

function actions(answer) {
  const { status, record } = answer.parent ?? answer;
  const canIssue = catalog.issue && status === "derived" && record.Header.Level === "UPI";
  const onclick = () => check({ create: true });
  return canIssue && el("button.small", { type: "button", onclick }, "Issue a sandbox code");
}
