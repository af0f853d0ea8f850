// A record's values in words: each under its field's label, and a term with its unit.

import { spaced } from "../widgets/dom.js";
import { isObject, own } from "../wire/json.js";

export const labelFor = (name, catalog) => own(catalog.labels, name) ?? name;

export const plain = (value) => (isObject(value) ? "given" : [value ?? "none"].flat().join(", "));

const codeName = (field, code, catalog) => own(own(catalog.codes, field) ?? {}, code);

/** A code with its name, if it has one. */
export function named(field, value, catalog) {
  const name = codeName(field, plain(value), catalog);
  return name && name.toUpperCase() !== value ? `${value} (${name})` : plain(value);
}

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
    if (count === undefined || unit === undefined) return [[label, named(name, value, catalog)]];
    const length = `${plain(count)} ${named(`${term}Unit`, unit, catalog)}`;
    return name.endsWith("Unit") ? [] : [[label.replace(/ Value$/, ""), length]];
  });
}
