// The Blotter view. The browser holds the files and the profile, and sends both for each check.

import { failure, inPageWords } from "../answer/findings.js";
import { button, byId, counted, el, save, show } from "../widgets/dom.js";
import { editProfile, fetchChecked, fetchReport } from "../wire/api.js";
import { showColumns } from "./columns.js";
import { setUpWelcome } from "./files.js";
import { showProfile } from "./profile.js";
import { showQuestions } from "./questions.js";
import { readSettings, resetSettings, setUpSettings } from "./settings.js";
import { setUpTrades, showTrades } from "./trades.js";
import { tradesIn } from "./words.js";

const PANES = { questions: "Questions", "read-columns": "Columns", profile: "Profile", settings: "Settings" };
const NO_PROFILE = { name: "profile.toml", text: "", conventions: false, entries: [] };
const MOST_WARNINGS_OPEN = 4;

const bench = byId("bench");
let catalog, report;
let files = [];
/** Each profile that there has been, so that any change can be undone. */
let history = [NO_PROFILE];
let edits = Promise.resolve();
let turn = 0;

const profile = () => history.at(-1);

export function setUpBlotter(loaded) {
  catalog = loaded;
  setUpWelcome(catalog, { onFiles: open, onProfile: edit });
  setUpSettings(catalog, check);
  setUpTrades(catalog);
  setUpTabs();
  byId("close-files").addEventListener("click", () => open([]));
  byId("conventions").addEventListener("change", ({ target }) => {
    change({ type: "conventions", follow: target.checked });
  });
}

function open(chosen) {
  turn += 1;
  files = chosen;
  byId("welcome").hidden = files.length > 0;
  bench.hidden = !files.length;
  show(byId("file-title"), files.length === 1 ? files[0].name : counted(files.length, "file"));
  show(byId("mistake"));
  resetSettings();
  showReport(null);
  openPane("questions");
  if (files.length) check();
  else byId("drop").focus();
}

const order = () => ({ profile: profile().text, profileName: profile().name, ...readSettings() });

async function check() {
  const mine = ++turn;
  setBusy(true);
  const checked = await fetchReport(files, order()).catch((error) => error);
  if (mine !== turn) return;
  const hadFocus = bench.contains(document.activeElement);
  if (checked instanceof Error) {
    showReport(null);
    show(byId("warnings"), failure(checked));
    show(byId("file-state"), "Nothing was checked");
    openPane("settings");
  } else {
    showReport(checked);
  }
  setBusy(false);
  const isLost = hadFocus && document.activeElement === document.body;
  if (isLost) bench.querySelector(".pane:not([hidden])").focus({ preventScroll: true });
}

/** Answers must never seem to belong to a profile that has changed since. */
function setBusy(isBusy) {
  bench.ariaBusy = isBusy ? "true" : null;
  byId("downloads").inert = isBusy;
  if (isBusy) show(byId("file-state"), "Checking…");
}

function showReport(checked) {
  report = checked;
  const desk = { catalog, change };
  showTrades(report);
  showQuestions(report, profile(), desk);
  showColumns(report, desk);
  showTheProfile();
  show(byId("warnings"), report && warnings(report.warnings));
  show(byId("downloads"), report && downloads());
  show(byId("file-state"), report && state());
  countOn("questions", report?.questionCount);
}

function state() {
  const trades = counted(tradesIn(report.answers), "trade");
  const { sheets } = report;
  return sheets.length > 1 ? `${trades} in ${sheets.length} sheets: ${sheets.join(", ")}` : trades;
}

function warnings(texts) {
  const remark = "No library is open, so trades are checked and no UPI is looked up";
  const notes = [...(catalog.library ? [] : [remark]), ...texts].map((text) =>
    el("p.note", {}, inPageWords(text)),
  );
  const rest = notes.splice(MOST_WARNINGS_OPEN);
  return [
    notes,
    rest.length > 0 && el("details", {}, el("summary", {}, counted(rest.length, "more warning")), rest),
  ];
}

function downloads() {
  const stem = files.length === 1 ? files[0].name.replace(/(\.[^.]+)(\.gz)?$/i, "") : "trades";
  const checked =
    (format) =>
    async ({ currentTarget: pressed }) => {
      const text = pressed.textContent;
      Object.assign(pressed, { disabled: true, textContent: "Preparing…" });
      await fetchChecked(files, order(), format).then(
        (content) => save(`${stem}-checked.${format}`, content),
        (error) => byId("warnings").prepend(failure(error)),
      );
      Object.assign(pressed, { disabled: false, textContent: text });
    };
  const { requests } = report;
  const wanted = () => save(`${stem}-to-request.jsonl`, `${requests.join("\n")}\n`);
  const title = "Each product that has no UPI, once, as the request to send to the DSB";
  return [
    button(".primary", "Download workbook", checked("xlsx")),
    button("", "CSV", checked("csv"), { "aria-label": "Download CSV" }),
    requests.length > 0 && button("", `${counted(requests.length, "product")} to request`, wanted, { title }),
  ];
}

const change = (made) => edit({ change: made });

/** One at a time, since each builds on the last. A refused one leaves the profile as it was. */
function edit(how) {
  edits = edits.then(async () => {
    const { name, text } = profile();
    byId("profile").inert = true; // An entry's place holds only until the profile changes.
    const edited = await editProfile({ name, text, ...how }).catch((error) => error);
    byId("profile").inert = false;
    const isRefused = edited instanceof Error;
    show(byId(files.length ? "mistake" : "refused"), isRefused && failure(edited));
    if (isRefused) byId("conventions").checked = profile().conventions;
    else take([...history, edited]);
  });
}

function take(profiles) {
  history = profiles;
  showTheProfile();
  if (files.length) check();
}

function showTheProfile() {
  const { name, entries, conventions } = profile();
  const undo = history.length > 1 && (() => take(history.slice(0, -1)));
  showProfile(profile(), { change, edit, undo, forget: () => take([...history, NO_PROFILE]) });
  byId("conventions").checked = conventions;
  countOn("profile", entries.length);
  const held = `In use: ${name}, with ${counted(entries.length, "answer")}`;
  show(byId("profile-held"), (entries.length > 0 || conventions) && held);
}

function setUpTabs() {
  const panes = Object.keys(PANES);
  const tab = (pane) => {
    byId(pane).setAttribute("aria-labelledby", `${pane}-tab`);
    byId(pane).tabIndex = -1;
    const attributes = { id: `${pane}-tab`, role: "tab", "aria-controls": pane };
    return button("", [PANES[pane], el("span.count")], () => openPane(pane), attributes);
  };
  show(byId("tabs"), panes.map(tab)).addEventListener("keydown", ({ key, target }) => {
    const next = { ArrowLeft: target.previousSibling, ArrowRight: target.nextSibling }[key];
    next?.focus();
    next?.click();
  });
}

function openPane(chosen) {
  for (const pane of Object.keys(PANES)) {
    byId(pane).hidden = pane !== chosen;
    byId(`${pane}-tab`).ariaSelected = String(pane === chosen);
  }
}

const countOn = (pane, count) => show(byId(`${pane}-tab`).lastChild, count > 0 && count.toLocaleString("en"));
