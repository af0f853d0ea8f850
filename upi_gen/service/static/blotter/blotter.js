// The Blotter view: send a file, and offer the checked one back.

import { combobox } from "../widgets/combobox.js";
import { byId, counted, el, failure, show } from "../widgets/dom.js";
import { checkBlotter } from "../wire/api.js";

const STATUSES = {
  found: "found in the library",
  derived: "valid, with no UPI",
  issued: "with a sandbox code",
  rejected: "rejected",
};

const drop = byId("drop");
const input = byId("file");
const outcome = byId("checked");
let largest, download;
let turn = 0;

export function setUpBlotter(catalog) {
  largest = Number(catalog.largestUpload);
  byId("accepted").textContent = `CSV, TSV or XLSX, up to ${largest / 1e6} MB`;
  const options = catalog.products.map(({ name }) => ({ label: name }));
  byId("all-rows-field").append(combobox({ id: "all-rows", options }).element);
  input.addEventListener("change", () => {
    send([...input.files]);
    input.value = ""; // So that the same file, once mended, can be chosen again.
  });
  drop.addEventListener("dragover", (event) => {
    event.preventDefault();
    drop.classList.add("over");
  });
  drop.addEventListener("dragleave", () => drop.classList.remove("over"));
  drop.addEventListener("drop", (event) => {
    event.preventDefault();
    drop.classList.remove("over");
    send([...event.dataTransfer.files]);
  });
}

async function send([file, ...others]) {
  if (!file) return;
  const mine = ++turn;
  try {
    if (others.length) throw new Error("Drop one file at a time.");
    if (file.size > largest) throw new Error(`${file.name} is too large: use upi-gen resolve.`);
    show(outcome, el("p.working", {}, el("progress"), `Checking ${file.name}`));
    const options = { product: byId("all-rows").value, sheet: byId("sheet").value };
    const checked = await checkBlotter(file, options);
    if (mine === turn) show(outcome, report(file, checked));
  } catch (error) {
    if (mine === turn) show(outcome, failure(error));
  }
}

function report(file, { name, counts, blob }) {
  if (download) URL.revokeObjectURL(download);
  download = URL.createObjectURL(blob);
  const statuses = Object.keys(STATUSES).filter((status) => counts[status]);
  const total = statuses.reduce((sum, status) => sum + counts[status], 0);
  const tile = (status) =>
    el(`li.${status}`, {}, el("strong", {}, counts[status]), " ", STATUSES[status]);
  return [
    el("h2", {}, `${file.name}: ${counted(total, "trade")}`),
    el("ul.tiles", {}, statuses.map(tile)),
    el("a.button.primary", { href: download, download: name }, `Download ${name}`),
  ];
}
