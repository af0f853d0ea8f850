// The ways in: files that are dropped or chosen, the example, a profile, and a starter file.

import { failure } from "../answer/findings.js";
import { productPicker, titleOf } from "../trade/products.js";
import { button, byId, el, save, show } from "../widgets/dom.js";
import { fetchExample, fetchStarter } from "../wire/api.js";

const EXAMPLE = "example-export.csv";

export function setUpWelcome(catalog, { onFiles, onProfile }) {
  const largest = Number(catalog.largestUpload);
  const limit = `${largest / 1e6} MB`;
  show(byId("accepted"), `Excel, CSV, JSON or XML, also zipped, up to ${limit} in all`);

  async function take(given) {
    show(byId("refused"));
    const trades = given.filter(({ name }) => !/\.toml$/i.test(name));
    const profiles = given.filter((file) => !trades.includes(file));
    if (profiles.length > 1) throw new Error("Bring one profile at a time.");
    if (trades.reduce((sum, { size }) => sum + size, 0) > largest) {
      throw new Error(`That is more than ${limit}. Zip it, or check it in parts.`);
    }
    if (trades.length) onFiles(await Promise.all(trades.map(copyOf)));
    if (profiles.length) onProfile(await asProfile(profiles[0]));
  }

  function refuse(error) {
    if (byId("welcome").hidden) byId("warnings").prepend(failure(error));
    else show(byId("refused"), failure(error));
  }

  onChoice("file", (given) => take(given).catch(refuse));
  onChoice("profile-file", ([file]) => asProfile(file).then(onProfile, refuse));
  onDrop((given) => take(given).catch(refuse));
  byId("drop").addEventListener("click", () => byId("file").click());
  byId("bring-profile").addEventListener("click", () => byId("profile-file").click());
  byId("try-example").addEventListener("click", () => {
    fetchExample(EXAMPLE).then((content) => onFiles([new File([content], EXAMPLE)]), refuse);
  });
  byId("starter").append(...starter(catalog, refuse));
}

/** A browser will not read a file again once it has changed on disk, and each check reads it. */
async function copyOf(file) {
  const content = await file.arrayBuffer().catch(() => {
    throw new Error(`${file.name} cannot be read. If it is a folder, zip it, or choose the files in it.`);
  });
  return new File([content], file.name);
}

/** As bytes, since the server knows the encodings that editors save in. */
async function asProfile(file) {
  const bytes = new Uint8Array(await (await copyOf(file)).arrayBuffer());
  return { name: file.name, saved: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")) };
}

function onChoice(id, take) {
  byId(id).addEventListener("change", ({ target }) => {
    if (target.files.length) take([...target.files]);
    target.value = ""; // So that the same file, once mended, can be chosen again.
  });
}

/** Anywhere in the window: a near miss would have the browser leave the page, and lose the answers. */
function onDrop(take) {
  const view = byId("blotter-view");
  const isOurs = ({ dataTransfer }) => !view.hidden && dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    view.classList.add("over");
  });
  addEventListener("dragleave", () => view.classList.remove("over"));
  addEventListener("drop", (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    view.classList.remove("over");
    take([...event.dataTransfer.files]);
  });
}

function starter(catalog, refuse) {
  const chosen = new Set();
  const chips = el("div.buttons");
  const download = button("", "Download starter", () => {
    const names = [...chosen].map(({ name }) => name);
    fetchStarter(names).then((content) => save("starter.xlsx", content), refuse);
  });
  const chip = (product) => button(".chip", titleOf(product), () => (chosen.delete(product), draw()));
  function draw() {
    show(chips, [...chosen].map(chip));
    download.disabled = !chosen.size;
  }
  const picker = productPicker(catalog, {
    id: "starter-product",
    placeholder: "Add its products: IRS, NDF, fx option",
    onPick(product) {
      picker.input.value = "";
      chosen.add(product);
      draw();
    },
  });
  draw();
  return [el("div.beside", {}, picker.element, download), chips];
}
