// A text box with a searchable list under it. What is typed is never replaced unless picked.

import { el, freshId, show } from "./dom.js";

const MOST_SHOWN = 150;

const squash = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/** The options that hold every word, in whatever case and punctuation; the closest first. */
export function matching(options, text) {
  const words = text.split(/\s+/).map(squash).filter(Boolean);
  if (!words.length) return options;
  const whole = words.join("");
  const rank = ({ label }) => (squash(label).startsWith(whole) ? 0 : 1000) + label.length;
  const holds = ({ label, note = "", keywords = "" }, word) =>
    [label, note, keywords].some((part) => squash(part).includes(word));
  return options
    .filter((option) => words.every((word) => holds(option, word)))
    .sort((one, other) => rank(one) - rank(other));
}

/**
 * `options` are `{label, note, keywords}`, whose keywords are searched and not shown. With `eager`,
 * Enter takes the best match without an arrow key. `find(text)` gives the matches, or promises them.
 */
export function combobox({ id, options, placeholder, eager = false, ...how }) {
  const { onPick = () => {}, find = (text) => matching(options, text) } = how;
  const list = el("ul.options", { id: freshId(), role: "listbox", tabindex: -1, hidden: true });
  const input = el("input", {
    id,
    placeholder,
    role: "combobox",
    autocomplete: "off",
    spellcheck: "false",
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    "aria-expanded": "false",
    oninput: () => open(input.value),
    onclick: () => open(isListed() ? "" : input.value),
    onblur: close,
    onkeydown: press,
  });
  let shown = [];
  let active = -1;
  let awaited = null;

  const isListed = () => options.some(({ label }) => label === input.value);

  function open(text) {
    const found = find(text);
    if (!(found instanceof Promise)) return (awaited = null), offer(found, text);
    const mine = found.then((late) => {
      if (awaited !== mine) return;
      awaited = null;
      offer(late, text);
    });
    awaited = mine;
  }

  function offer(found, text) {
    shown = found.slice(0, MOST_SHOWN);
    const more = found.length - shown.length;
    const remark = more ? `${more} more: type to narrow the list` : !found.length && "No match";
    show(list, shown.map(row), remark && el("li.remark", { role: "presentation" }, remark));
    list.hidden = false;
    list.scrollTop = 0;
    input.ariaExpanded = "true";
    activate(eager && text && shown.length ? 0 : -1);
  }

  function row(option, index) {
    const attributes = { id: `${list.id}-${index}`, role: "option", onclick: () => pick(option) };
    return el("li", attributes, option.label, option.note ? el("small", {}, option.note) : null);
  }

  function close() {
    awaited = null;
    list.hidden = true;
    input.ariaExpanded = "false";
    activate(-1);
  }

  function activate(index) {
    list.children[active]?.removeAttribute("aria-selected");
    active = index;
    const item = list.children[index];
    if (!item) return input.removeAttribute("aria-activedescendant");
    item.ariaSelected = "true";
    item.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", item.id);
  }

  function pick(option) {
    input.value = option.label;
    close();
    input.dispatchEvent(new Event("change", { bubbles: true }));
    onPick(option);
  }

  function press(event) {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      if (list.hidden) open(isListed() ? "" : input.value);
      const next = event.key === "ArrowDown" ? active + 1 : Math.max(active, 0) - 1;
      if (shown.length) activate((next + shown.length) % shown.length);
    } else if (event.key === "Enter" && awaited) {
      awaited.then(() => active >= 0 && !awaited && pick(shown[active]));
    } else if (event.key === "Enter" && active >= 0) {
      pick(shown[active]);
    } else {
      if (event.key === "Escape" || event.key === "Enter") close();
      return;
    }
    event.preventDefault();
  }

  // A press on the list would take the focus from the box, and close the list before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  return { element: el("div.combobox", {}, input, list), input };
}
