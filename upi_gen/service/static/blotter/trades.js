// The trades: which of them the filters leave, and the columns that they are shown in.
// A row is `[sheet, number, answer, cells]`, where `answer` is a place in the report's answers.

import { inPageWords } from "../answer/findings.js";
import { titleOfName } from "../trade/products.js";
import { button, byId, counted, el, show } from "../widgets/dom.js";
import { tradeView } from "./detail.js";
import { makeGrid } from "./grid.js";
import { GROUPS, showSummary } from "./summary.js";
import { assumed, statusInWords, tradesIn, verdictInWords } from "./words.js";

const ROWS_MEASURED = 300;
const WIDEST = 30;

let catalog, report, grid, markBars;
let filters = {};

export function setUpTrades(loaded) {
  catalog = loaded;
  grid = makeGrid(byId("grid"), showDetail);
  byId("find").addEventListener("input", draw);
  byId("every-column").addEventListener("change", draw);
}

export function showTrades(checked) {
  report = checked;
  filters = {};
  byId("summary").hidden = byId("trades").hidden = !report?.answers.length;
  markBars = showSummary(report?.answers ?? [], catalog, filterBy);
  if (report) return draw();
  byId("find").value = "";
  grid.show([], []);
  showDetail(null);
}

/** A second press takes a filter off. A question's trades are shown whatever else was chosen. */
export function filterBy(kind, value, { reveal = false } = {}) {
  if (reveal) filters = { [kind]: value };
  else if (filters[kind] === value) delete filters[kind];
  else filters[kind] = value;
  draw();
  if (reveal) byId("trades").scrollIntoView({ block: "nearest", behavior: "smooth" });
}

function draw() {
  if (!report) return;
  const fits =
    (answer) =>
    ([kind, value]) =>
      kind === "question" ? answer.questions.includes(value.id) : GROUPS[kind](answer, catalog) === value;
  const kept = report.answers.map((answer) => Object.entries(filters).every(fits(answer)));
  const text = byId("find").value.trim().toLowerCase();
  const has = (cell) => cell.toLowerCase().includes(text);
  const coded = report.answers.map(({ upi, isin }) => has(upi) || has(isin));
  const rows = report.rows.filter(([, , at, cells]) => kept[at] && (!text || coded[at] || cells.some(has)));

  const total = tradesIn(report.answers);
  const held =
    report.rows.length < total &&
    `The grid holds ${counted(report.rows.length, "trade")}, the first of each status. Downloads have all.`;
  const part = rows.length < total ? `${rows.length.toLocaleString("en")} of ` : "";
  show(byId("shown"), part + counted(total, "trade"), held && el("small", {}, held));
  const chip = ([kind, value]) =>
    button(".chip", value.text ?? value, () => filterBy(kind, value), { title: "Take this filter off" });
  show(byId("filters"), Object.entries(filters).map(chip));
  markBars(filters);
  showDetail(null);
  grid.show(rows, columns());
}

const answerOf = (row) => report.answers[row[2]];

/** The places among the report's columns of some of a row's own cells. */
const placesOf = ([sheet], positions) =>
  (report.places[sheet] ?? []).filter(([own]) => positions.includes(own)).map(([, place]) => place);

function markOf(row, place) {
  const { faulty, noted } = answerOf(row);
  if (faulty.length && placesOf(row, faulty).includes(place)) return "faulty";
  return noted.length && placesOf(row, noted).includes(place) ? "noted" : null;
}

function columns() {
  const step = Math.ceil(report.rows.length / ROWS_MEASURED);
  const measured = report.rows.filter((_, at) => at % step === 0);
  const fitted = (heading, text, more) => {
    const longest = Math.max(heading.length, ...measured.map((row) => text(row).length));
    return { heading, width: Math.min(longest, WIDEST) + 4, content: text, ...more };
  };
  // An empty column matters only where one of its cells is to be filled in.
  const positions = [...new Set(report.answers.flatMap(({ faulty }) => faulty))];
  const atFault = new Set(Object.keys(report.places).flatMap((sheet) => placesOf([sheet], positions)));
  const own = report.columns.map(({ heading, meaning, samples }, place) => {
    const isIdle = !atFault.has(place) && (meaning === "" || (meaning !== undefined && !samples.length));
    return fitted(heading, (row) => row[3][place], { tone: (row) => markOf(row, place), isIdle });
  });
  const [source, name] = report.rows[0]?.[3] ?? [];
  const first = own.splice(0, report.hasSource && !source?.includes(name) ? 2 : 1);
  const any = (test) => report.answers.some(test);
  const ours = (heading, width, content) => ({
    heading,
    width,
    content: (row) => content(answerOf(row)),
    isOurs: true,
  });
  const pill = (tone, text) => el(`span.pill-of.${tone}`, {}, text);
  const stated = ({ verdict }) => verdict && pill(verdictInWords(verdict).tone, verdictInWords(verdict).text);
  const product = (row) => titleOfName(answerOf(row).product, catalog);
  return [
    !report.hasSource && fitted("Row", (row) => String(row[1])),
    ...first,
    ours("Status", 20, (answer) => pill(answer.status, statusInWords(answer))),
    any(({ upi }) => upi) && ours("UPI", 16, ({ upi }) => el("code", {}, upi)),
    any(({ verdict }) => verdict) && ours("Stated UPI", 20, stated),
    ours("Problems and assumptions", 42, remark),
    ...own.filter(({ isIdle }) => !isIdle || byId("every-column").checked),
    fitted("DSB product", product, { isOurs: true }),
  ].filter(Boolean);
}

function remark({ problems, assumptions, notices }) {
  const worded = ({ column, message }) =>
    inPageWords(column && !message.startsWith(column) ? `${column}: ${message}` : message);
  const text = (selector, words) => el(selector, { title: words }, words);
  if (problems.length) return text("span.problem", problems.map(worded).join("; "));
  const remarks = [
    ...(assumptions.length ? [`Assumed ${assumptions.map(assumed).join(", ")}`] : []),
    ...notices.map(worded),
  ];
  return text("span.muted", remarks.join("; "));
}

function showDetail(row) {
  const panel = byId("detail");
  panel.hidden = !row;
  if (!row) return show(panel);
  const cells = report.columns.map(({ heading }, place) => ({
    heading,
    text: row[3][place],
    mark: markOf(row, place),
  }));
  const title = report.hasSource ? row[3][0] : `Row ${row[1]}`;
  const close = button(".small", "Close", () => (grid.choose(-1), byId("grid").focus()), {
    "aria-label": "Close this trade",
  });
  show(panel, el("div.asking", {}, el("h2", {}, title), close), tradeView(answerOf(row), cells, catalog));
  panel.scrollTop = 0;
  panel.scrollIntoView({ block: "nearest" });
}
