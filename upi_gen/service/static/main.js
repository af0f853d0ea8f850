// Starts the three views, and shows the one that the address names, as in #trade/Rates.Swap.Basis.

import { learnPhrases } from "./answer/findings.js";
import { setUpBlotter } from "./blotter/blotter.js";
import { setUpLibrary } from "./library/library.js";
import { openProduct, setUpTrade } from "./trade/trade.js";
import { byId, el, show } from "./widgets/dom.js";
import { fetchCatalog } from "./wire/api.js";

const VIEWS = ["trade", "library", "blotter"];

function route() {
  const [asked, product] = location.hash.slice(1).split("/");
  const current = VIEWS.includes(asked) ? asked : VIEWS[0];
  for (const view of VIEWS) {
    byId(`${view}-view`).hidden = view !== current;
    document.querySelector(`nav a[href="#${view}"]`).ariaCurrent = view === current ? "page" : null;
  }
  if (current === "trade") openProduct(product);
}

try {
  const catalog = await fetchCatalog();
  show(
    byId("setup"),
    catalog.issue && el("span.badge.sandbox", {}, "Sandbox mode"),
    catalog.library ? `Library: ${catalog.library}` : "No library",
  );
  for (const setUp of [learnPhrases, setUpTrade, setUpLibrary, setUpBlotter]) setUp(catalog);
  addEventListener("hashchange", route);
  route();
} catch (error) {
  show(byId("failure"), error.message).hidden = false;
}
