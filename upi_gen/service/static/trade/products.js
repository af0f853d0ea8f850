// A box that finds a product by its name or by the market's words. UPI products come first.

import { combobox, matching } from "../widgets/combobox.js";
import { spaced } from "../widgets/dom.js";
import { productsCalled } from "../wire/api.js";

const labelOf = ({ AssetClass, InstrumentType, UseCase }) =>
  spaced(`${AssetClass} · ${InstrumentType} · ${UseCase}`);

export const titleOf = ({ header, note }) => labelOf(header) + (note ? ` (${note})` : "");

/** The same for a product that is known by its name alone. */
export function titleOfName(name, catalog) {
  const product = catalog.products.find((each) => each.name === name);
  return product ? titleOf(product) : name;
}

const byLevel = (options) => [...options].sort((one, other) => one.note.length - other.note.length);

export function productPicker(catalog, how) {
  const options = byLevel(catalog.products.map((each) => ({ ...each, label: labelOf(each.header) })));
  const named = new Map(options.map((each) => [each.name, each]));

  async function withMarketWords(text) {
    const { names } = await productsCalled(text).catch(() => ({ names: [] }));
    const [spelt, called] = [matching(options, text), names.map((name) => named.get(name))];
    // "irs" is also in the middle of other words, which the user did not mean.
    const meant = spelt.filter((each) => called.includes(each));
    return byLevel(new Set([...meant, ...called, ...spelt]));
  }

  const find = (text) => (text.trim() ? withMarketWords(text) : options);
  const placeholder = "Search the products: IRS, NDF, fx option";
  return combobox({ options, placeholder, eager: true, find, ...how });
}
