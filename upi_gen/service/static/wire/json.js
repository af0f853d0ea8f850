// JSON whose numbers stay as they were written. A price has 18 digits, and a double holds 15.

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MARK = "\u0000digits";

export class Numeral {
  constructor(digits) {
    this.digits = digits;
  }

  toString() {
    return this.digits;
  }
}

/** What is not a number stays text, for the server to refuse with its reason. */
export const numeralOrText = (text) => (NUMBER.test(text) ? new Numeral(text) : text);

/** What an object holds under a key that came from outside, such as `constructor`. */
export const own = (holder, key) => (Object.hasOwn(holder, key) ? holder[key] : undefined);

export function isObject(value) {
  return value instanceof Object && !(value instanceof Numeral || Array.isArray(value));
}

export function parse(text) {
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') ? token : JSON.stringify({ [MARK]: token }),
  );
  return JSON.parse(marked, (_, value) => (value?.[MARK] ? new Numeral(value[MARK]) : value));
}

export function stringify(value, indent = "") {
  const inner = `${indent}  `;
  const block = (open, lines, close) =>
    lines.length ? `${open}\n${inner}${lines.join(`,\n${inner}`)}\n${indent}${close}` : open + close;
  const member = ([key, each]) => `${JSON.stringify(key)}: ${stringify(each, inner)}`;

  if (value instanceof Numeral) return value.digits;
  if (isObject(value)) return block("{", Object.entries(value).map(member), "}");
  if (!Array.isArray(value)) return JSON.stringify(value);
  const items = value.map((each) => stringify(each, inner));
  return block("[", items, "]");
}
