// The name productions that N-Triples, Turtle and XML share, as bodies of Unicode character classes.
export const PN_CHARS_BASE =
  "A-Za-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F" +
  "\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}";
export const PN_CHARS = `${PN_CHARS_BASE}_\\-0-9\\u00B7\\u0300-\\u036F\\u203F-\\u2040`;

const BLANK_LABEL = new RegExp(`^[${PN_CHARS_BASE}_0-9](?:[${PN_CHARS}.]*[${PN_CHARS}])?$`, "u");
const XML_NAME = new RegExp(`^[${PN_CHARS_BASE}_][${PN_CHARS}.]*$`, "u");
const PREFIX_NAME = new RegExp(`^(?:[${PN_CHARS_BASE}](?:[${PN_CHARS}.]*[${PN_CHARS}])?)?$`, "u");
const LANGUAGE_TAG = /^[A-Za-z]+(?:-[A-Za-z0-9]+)*$/;

/** BLANK_NODE_LABEL, without its "_:". */
export function isBlankLabel(label: string): boolean {
  return BLANK_LABEL.test(label);
}

/** An XML name without a colon (NCName). */
export function isXmlName(name: string): boolean {
  return XML_NAME.test(name);
}

/** PN_PREFIX, or the empty prefix. */
export function isPrefixName(name: string): boolean {
  return PREFIX_NAME.test(name);
}

export function isLanguageTag(tag: string): boolean {
  return LANGUAGE_TAG.test(tag);
}

/** Spells any text with letters, digits and "_" only. Different texts stay different. */
export function spellAsName(text: string): string {
  return text.replace(/[^A-Za-z0-9]/g, (unit) => `_${unit.charCodeAt(0).toString(16)}_`);
}

const RESPELT = "x--";

/** The label itself where N-Triples allows it. Different labels stay different. */
export function writableBlankLabel(label: string): string {
  return isBlankLabel(label) && !label.startsWith(RESPELT) ? label : RESPELT + spellAsName(label);
}
