import { GEOMETRY_DATATYPES, GeometryError, serializeGeometry } from "../../geometry/index.ts";
import { factory, GEO, hasScheme, isAbsoluteIri, STRDF, spellAsName, termToNTriples, XSD } from "../../rdf/index.ts";
import { strdfWkt } from "../geometries/wkt-text.ts";
import type { TermMap } from "../mapping/model.ts";
import { DEFAULT_GRAPHS } from "../mapping/namespaces.ts";
import { isLanguageTag } from "../mapping/term-maps.ts";
import { quoted, RowError } from "../problems.ts";
import type { Compiler } from "./expressions.ts";
import { textOf } from "./functions.ts";
import { compact, listOf, mapValues, type Operand, type Value } from "./records.ts";

/** The terms that a term map makes of the current record, in N-Triples. */
export type Terms = () => string | string[] | undefined;

const NOT_IUNRESERVED = /[^\w.~\-\u00a0-\ud7ff\uf900-\ufdcf\ufdf0-\uffef\u{10000}-\u{efffd}]/gu;
const NOT_UNRESERVED = /[^\w.~-]/gu;
const NOT_IN_IRI = /[^!-\u{10ffff}]|[<>"{}|^`\\]/gu;
const NEEDS_ESCAPE = /[^ !#-[\]-~\u0080-\uffff]/;

function percentEncoded(character: string): string {
  return Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&");
}

/** A value that cannot be read costs its own terms, and no others. */
export function guarded<Result>({ problems, records }: Compiler, get: () => Result): () => Result | undefined {
  return () => {
    try {
      return get();
    } catch (error) {
      if (!(error instanceof RowError || error instanceof GeometryError)) throw error;
      problems.reject(records.place(), error.message);
      return undefined;
    }
  };
}

/** Terms with what they all start and end with kept apart, so that a line is joined from fewer strings. */
export interface FramedTerms {
  before: string;
  inner: Terms;
  after: string;
}

function unframed(inner: Terms): FramedTerms {
  return { before: "", inner, after: "" };
}

export function compileFramedTerms(compiler: Compiler, map: TermMap): FramedTerms {
  const framed = (map.type === "Literal" ? literals : map.type === "BlankNode" ? blankNodes : iris)(compiler, map);
  const { before, inner, after } = framed;
  if (map.requires !== undefined) {
    const required = compiler.compile({ kind: "reference", reference: map.requires });
    return { before, after, inner: guarded(compiler, () => (required.get() === undefined ? undefined : inner())) };
  }
  const isFixed = [map.value, map.datatype, map.language].every((part) => (part?.kind ?? "constant") === "constant");
  if (!isFixed) return { before, after, inner: guarded(compiler, inner) };
  const only = inner();
  return { before: before + only + after, inner: () => (only === undefined ? undefined : ""), after: "" };
}

export function compileTerms(compiler: Compiler, map: TermMap): Terms {
  return whole(compileFramedTerms(compiler, map));
}

function whole({ before, inner, after }: FramedTerms): Terms {
  const frame = (text: string) => before + text + after;
  return () => mapValues(inner(), frame);
}

/** What follows the object in a line: nothing for the default graph, or a space and a name. */
export function compileGraphs(compiler: Compiler, maps: TermMap[]): () => string[] {
  const defaults = DEFAULT_GRAPHS.map((iri) => `<${iri}>`);
  const graphs = maps.map((map) => compileTerms(compiler, map));
  return () => {
    const names = graphs.flatMap((terms) => listOf(terms())).map((name) => (defaults.includes(name) ? "" : ` ${name}`));
    return names.length === 0 ? [""] : [...new Set(names)];
  };
}

function blankNodes(compiler: Compiler, map: TermMap): FramedTerms {
  const operand = compiler.compile(map.value);
  const label = (value: Value) => `_:b${spellAsName(textOf(value))}`;
  return unframed(() => mapValues(operand.get(), label));
}

function iris(compiler: Compiler, map: TermMap): FramedTerms {
  const { settings, source, problems, records } = compiler;
  const { value: expression, type } = map;
  // GeoTriples' RML processor encodes nothing, so only what no IRI may hold is encoded for it.
  const isLax = settings.fromGeoTriples && source.dialect === "rml";
  const unsafe = isLax ? NOT_IN_IRI : type === "URI" ? NOT_UNRESERVED : NOT_IUNRESERVED;
  const operand = compiler.compile(
    expression,
    undefined,
    type === "UnsafeIRI" ? undefined : (text) => text.replace(unsafe, percentEncoded),
  );
  if (expression.kind === "template" && operand.isNumbering && isAbsoluteIri(expression.texts.join("1"))) {
    const [before, after] = expression.texts;
    return { before: `<${before}`, inner: () => records.identity(), after: `${after}>` };
  }
  const iriOf = (value: Value) => {
    const text = isLax
      ? textOf(value)
          .trim()
          .replace(/^www\./, "http://www.")
          .replace(NOT_IN_IRI, percentEncoded)
      : textOf(value);
    const iri = hasScheme(text) ? text : (map.base ?? settings.base) + text;
    if (isAbsoluteIri(iri) || (type === "UnsafeIRI" && isAbsoluteIri(iri.replaceAll(" ", "")))) return `<${iri}>`;
    // Legacy RML's test cases go on without it.
    if (source.dialect !== "rml" || source.tidy) throw new RowError(`${quoted(text)} does not make a valid IRI`);
    problems.remark(records.place(), "a value does not make a valid IRI, so its statements were left out");
    return undefined;
  };
  return unframed(() => mapValues(operand.get(), iriOf));
}

function escaped(text: string): string {
  return NEEDS_ESCAPE.test(text) ? termToNTriples(factory.literal(text)).slice(1, -1) : text;
}

function suffixOf(datatype: string | undefined): string {
  return datatype === undefined || datatype === XSD.string ? "" : `^^<${datatype}>`;
}

function naturalDatatype(value: Value): string | undefined {
  if (typeof value === "number") return Number.isSafeInteger(value) ? XSD.integer : XSD.double;
  if (typeof value === "object") return GEO.wktLiteral;
  return typeof value === "string" ? undefined : typeof value === "bigint" ? XSD.integer : XSD.boolean;
}

function lexicalForm(value: Value, datatype: string | undefined): string {
  if (typeof value !== "object" || !datatype || datatype === GEO.wktLiteral || !GEOMETRY_DATATYPES.has(datatype))
    return textOf(value);
  return datatype === STRDF.WKT ? strdfWkt(value) : serializeGeometry({ ...value, datatype });
}

function literals(compiler: Compiler, map: TermMap): FramedTerms {
  const stated = map.datatype?.kind === "constant" ? map.datatype.value : undefined;
  const operand = compiler.compile(map.value, stated);
  if (map.language || (map.datatype && !stated)) return unframed(withSuffixes(operand, suffixes(compiler, map)));
  const datatype = stated ?? operand.datatype;
  if (datatype === undefined && !operand.isText) {
    const literalOf = (value: Value) => `"${escaped(textOf(value))}"${suffixOf(naturalDatatype(value))}`;
    return unframed(() => mapValues(operand.get(), literalOf));
  }
  const frame = { before: '"', after: `"${suffixOf(datatype)}` };
  // WKT holds nothing to escape.
  if (map.value.kind === "call" && operand.datatype === GEO.wktLiteral)
    return { ...frame, inner: operand.get as Terms };
  const innerOf = (value: Value) => escaped(lexicalForm(value, datatype));
  const inner = () => {
    const values = operand.get();
    return typeof values === "string" ? escaped(values) : mapValues(values, innerOf);
  };
  return { ...frame, inner };
}

function suffixes(compiler: Compiler, { language, datatype, base }: TermMap): Terms {
  if (datatype) {
    const datatypes = whole(iris(compiler, { type: "IRI", value: datatype, base }));
    return () => mapValues(datatypes(), (iri) => suffixOf(iri.slice(1, -1)));
  }
  const tags = language && compiler.compile(language);
  const suffix = (value: Value) => {
    if (!isLanguageTag(textOf(value))) throw new RowError(`${quoted(textOf(value))} is not a language tag`);
    return `@${textOf(value)}`;
  };
  return () => mapValues(tags?.get(), suffix);
}

function withSuffixes(operand: Operand, endings: Terms): Terms {
  return () => {
    const found = listOf(endings());
    const texts = listOf(operand.get()).map((value) => `"${escaped(textOf(value))}"`);
    return compact(texts.flatMap((text) => (found.length === 0 ? text : found.map((ending) => text + ending))));
  };
}
