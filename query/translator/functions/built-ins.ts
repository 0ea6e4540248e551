// The built-in functions that DuckDB cannot evaluate. Each gives undefined for an error.
import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { Kind, kindOfDatatype, literalValue, RDF, resolveIri, XSD } from "../../../rdf/index.ts";
import { BLANK_PREFIX } from "../../../storage/index.ts";
import { type CompiledRegex, compileRegex, parseReplacement } from "../../xpath-regex.ts";
import { NODE_TYPE } from "../stages.ts";

export const SMALLER_INTEGERS = ["long", "int", "short", "byte"].map((name) => XSD.namespace + name);
export const DURATIONS: readonly string[] = [XSD.duration, XSD.dayTimeDuration, XSD.yearMonthDuration];

/** A literal, or with the type NODE_TYPE a node. */
export interface PlainTerm {
  lex: string;
  type: string;
}

type BuiltIn = (...args: PlainTerm[]) => PlainTerm | undefined;

const isSimple = (term: PlainTerm) => term.type === XSD.string;
const isString = (term: PlainTerm) => isSimple(term) || term.type.startsWith("@");
const isIri = (term: PlainTerm) => term.type === NODE_TYPE && !term.lex.startsWith(BLANK_PREFIX);
const NO_FLAGS = { lex: "", type: XSD.string };

const regexes = new LRUCache<string, { regex?: CompiledRegex }>({ max: 1000 });

function regexOf(pattern: PlainTerm, flags: PlainTerm): CompiledRegex | undefined {
  if (!isSimple(pattern) || !isSimple(flags)) return undefined;
  const key = JSON.stringify([flags.lex, pattern.lex]);
  if (!regexes.has(key)) regexes.set(key, { regex: compileRegex(pattern.lex, flags.lex) });
  return regexes.get(key)?.regex;
}

const digest =
  (algorithm: string): BuiltIn =>
  (text) =>
    isSimple(text) ? { lex: createHash(algorithm).update(text.lex).digest("hex"), type: XSD.string } : undefined;

/** A cast that keeps the lexical form, after `convert` has had its say. */
function cast(
  type: string,
  convert: (term: PlainTerm, kind: Kind) => string | undefined,
  isValid = (lex: string) => literalValue(lex, type).kind !== Kind.other,
): BuiltIn {
  return (term) => {
    const lex = isSimple(term)
      ? term.lex.trim()
      : convert(term, term.type === NODE_TYPE ? Kind.iri : literalValue(term.lex, term.type).kind);
    return lex !== undefined && isValid(lex) ? { lex, type } : undefined;
  };
}

const ZONE = /(Z|[+-]\d\d:\d\d)?$/;
const DURATION = /^-?P(?=\d|T\d)(\d+Y)?(\d+M)?(\d+D)?(T(?=\d)(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?$/;
const FORBIDDEN_IN_DURATION: Record<string, RegExp> = {
  [XSD.dayTimeDuration]: /^[^T]*[YM]/,
  [XSD.yearMonthDuration]: /[DT]/,
};

function wholePart({ lex, type }: PlainTerm, kind: Kind): string | undefined {
  const { number } = literalValue(lex, type);
  if (kind === Kind.integer || kind === Kind.decimal) return String(BigInt(lex.replace(/^([+-]?)(\d*).*/, "$010$2")));
  return number !== undefined && Number.isFinite(number) ? String(BigInt(Math.trunc(number))) : undefined;
}

/** The hour 24 is the start of the next day. */
function dayOf(lex: string): string {
  const [, year, month, day] = /^(-?\d+)-(\d+)-(\d+)T24/.exec(lex)?.map(Number) ?? [];
  if (year === undefined) return lex.replace(/T[\d:.]*/, "");
  const next = new Date(new Date(0).setUTCFullYear(year, month - 1, day + 1)).toJSON() ?? "";
  return lex.replace(/^.*T[\d:.]*/, next.replace(/^(?:\+|(-))0{0,2}|T.*/g, "$1"));
}

export const BUILT_INS: Record<string, BuiltIn> = {
  sha384: digest("sha384"),
  sha512: digest("sha512"),
  iri(term, base) {
    const lex = isIri(term) ? term.lex : isSimple(term) ? resolveIri(term.lex, base.lex) : undefined;
    return lex === undefined ? undefined : { lex, type: NODE_TYPE };
  },
  strdt: (text, datatype) =>
    isSimple(text) && isIri(datatype) && datatype.lex !== RDF.langString
      ? { lex: text.lex, type: datatype.lex }
      : undefined,
  regex(text, pattern, flags = NO_FLAGS) {
    const regex = isString(text) ? regexOf(pattern, flags) : undefined;
    return regex && { lex: String(text.lex.search(regex.javascript) >= 0), type: XSD.boolean };
  },
  replace(text, pattern, replacement, flags = NO_FLAGS) {
    const regex = isString(text) && isSimple(replacement) ? regexOf(pattern, flags) : undefined;
    const parts = regex && parseReplacement(replacement.lex, regex);
    if (!regex || !parts) return undefined;
    const rewrite = (...groups: (string | undefined)[]) =>
      parts.map((part) => (typeof part === "number" ? (groups[part] ?? "") : part)).join("");
    return { lex: text.lex.replace(regex.javascript, rewrite), type: text.type };
  },
  [XSD.dateTime]: cast(XSD.dateTime, ({ lex }, kind) =>
    kind === Kind.dateTime ? lex : kind === Kind.date ? lex.replace(ZONE, "T00:00:00$&") : undefined,
  ),
  [XSD.date]: cast(XSD.date, ({ lex }, kind) =>
    kind === Kind.date || kind === Kind.dateTime ? dayOf(lex) : undefined,
  ),
  [XSD.anyURI]: cast(
    XSD.anyURI,
    (term) => (isIri(term) || term.type === XSD.anyURI ? term.lex : undefined),
    () => true,
  ),
  ...Object.fromEntries(SMALLER_INTEGERS.map((type) => [type, cast(type, wholePart)])),
  ...Object.fromEntries(
    DURATIONS.map((type) => {
      const isValid = (lex: string) => DURATION.test(lex) && !FORBIDDEN_IN_DURATION[type]?.test(lex);
      return [type, cast(type, (term) => (DURATIONS.includes(term.type) ? term.lex : undefined), isValid)];
    }),
  ),
};

export function isGeometryType(type: string): boolean {
  return kindOfDatatype(type) === Kind.geometry;
}
