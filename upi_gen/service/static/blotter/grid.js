// A grid that builds only the rows in view, so that its length costs nothing.

import { el, show } from "../widgets/dom.js";

const ROW_PIXELS = 32;
const SPARE_ROWS = 6;

/** `onChoose` hears the chosen row, or null. A column is `{heading, width, content(row), tone(row)}`. */
export function makeGrid(frame, onChoose) {
  const head = el("div.row.head", { role: "row", "aria-rowindex": 1 });
  const body = el("div.body", { role: "rowgroup" });
  const built = new Map();
  let rows = [];
  let columns = [];
  let chosen = -1;

  function build(at) {
    const cell = ({ content, tone }) =>
      el("div", { role: "gridcell", class: tone?.(rows[at]) }, content(rows[at]));
    const attributes = {
      id: `${frame.id}-${at}`,
      role: "row",
      "aria-rowindex": at + 2,
      onclick: () => choose(at),
    };
    const row = el("div.row", attributes, columns.map(cell));
    row.style.top = `${at * ROW_PIXELS}px`;
    return row;
  }

  function draw() {
    const first = Math.max(Math.floor(frame.scrollTop / ROW_PIXELS) - SPARE_ROWS, 0);
    const end = Math.min(first + Math.ceil(frame.clientHeight / ROW_PIXELS) + 2 * SPARE_ROWS, rows.length);
    for (const at of built.keys()) if (at < first || at >= end) built.delete(at);
    const shown = [];
    for (let at = first; at < end; at += 1) {
      if (!built.has(at)) built.set(at, build(at));
      built.get(at).ariaSelected = String(at === chosen);
      shown.push(built.get(at));
    }
    show(body, shown);
  }

  function choose(at) {
    chosen = at;
    if (at < 0) {
      frame.removeAttribute("aria-activedescendant");
    } else {
      const lowest = (at + 2) * ROW_PIXELS - frame.clientHeight;
      frame.scrollTop = Math.min(Math.max(frame.scrollTop, lowest), at * ROW_PIXELS);
      frame.setAttribute("aria-activedescendant", `${frame.id}-${at}`);
    }
    draw();
    onChoose(rows[at] ?? null);
  }

  function press(event) {
    const page = Math.floor(frame.clientHeight / ROW_PIXELS) - 1;
    const steps = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    if (event.key === "Escape") choose(-1);
    if (!steps[event.key] || !rows.length) return;
    event.preventDefault();
    choose(Math.min(Math.max(chosen + steps[event.key], 0), rows.length - 1));
  }

  show(frame, head, body).style.setProperty("--row", `${ROW_PIXELS}px`);
  frame.addEventListener("scroll", draw, { passive: true });
  frame.addEventListener("keydown", press);
  new ResizeObserver(draw).observe(frame);
  return {
    choose,
    show(someRows, someColumns) {
      [rows, columns, chosen] = [someRows, someColumns, -1];
      built.clear();
      const heading = ({ heading, isOurs }) =>
        el("div", { role: "columnheader", class: isOurs && "ours" }, heading);
      show(head, columns.map(heading));
      frame.style.setProperty("--columns", columns.map(({ width }) => `${width}ch`).join(" "));
      frame.style.setProperty("--width", `${columns.reduce((sum, { width }) => sum + width, 0)}ch`);
      frame.ariaRowCount = rows.length + 1;
      body.style.height = `${rows.length * ROW_PIXELS}px`;
      frame.scrollTop = 0;
      draw();
    },
  };
}
