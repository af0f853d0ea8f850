// A record's values in words: each under its field's label, and a term with its unit.

import { spaced } from "../widgets/dom.js";
import { isObject } from "../wire/json.js";

const own = (holder, key) => (Object.hasOwn(holder, key) ? holder[key] : undefined);

export const labelFor = (name, catalog) => own(catalog.labels, name) ?? name;

export const plain = (value) => (isObject(value) ? "given" : [value ?? "none"].flat().join(", "));

/** `[label, text]` for each value. Those of a cross-asset record also name their asset class. */
export function labelled(holder, catalog, within = "") {
  const isClass = (name) => catalog.products.some(({ header }) => header.AssetClass === name);
  return Object.entries(isObject(holder) ? holder : {}).flatMap(([name, value]) => {
    if (isObject(value)) {
      return labelled(value, catalog, isClass(name) ? `${spaced(name)} · ` : within);
    }
    const label = within + labelFor(name, catalog);
    const term = name.match(/^(.+)(?:Value|Unit)$/)?.[1];
    const [count, unit] = term ? [holder[`${term}Value`], holder[`${term}Unit`]] : [];
    if (count === undefined || unit === undefined) return [[label, plain(value)]];
    return name.endsWith("Unit") ? [] : [[label.replace(/ Value$/, ""), `${plain(count)} ${plain(unit)}`]];
  });
}
