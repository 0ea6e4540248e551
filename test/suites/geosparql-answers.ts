// The two ways of judging the GeoSPARQL compliance benchmark: its own, and by what a result means.
import { isDeepStrictEqual } from "node:util";
import { parseXmlDocument } from "slimdom";
import { GEOMETRY_DATATYPES, GeometryError, parseGeometry, RELATION_FUNCTIONS } from "../../geometry/index.ts";
import { GEO, GEOF, literalValue } from "../../rdf/index.ts";

const elements = (parent, name) => parent.getElementsByTagNameNS("*", name);

/** A SPARQL XML result as SPARQL JSON has it, with every lexical form as it is written. */
export function parseAnswer(xml) {
  const document = parseXmlDocument(xml.trim());
  const binding = (element) => {
    const term = element.firstElementChild;
    const [datatype, language] = [term.getAttribute("datatype"), term.getAttribute("xml:lang")];
    return [element.getAttribute("name"), { type: term.localName, value: term.textContent, datatype, language }];
  };
  return {
    variables: elements(document, "variable").map((element) => element.getAttribute("name")),
    rows: elements(document, "result").map((row) => Object.fromEntries(elements(row, "binding").map(binding))),
    boolean: elements(document, "boolean")[0]?.textContent,
  };
}

/** What Canonical XML keeps of an element. */
function canonical(node) {
  if (!node.attributes) return node.data;
  return [
    node.nodeName,
    node.attributes.map(({ name, value }) => `${name}=${value}`).sort(),
    node.childNodes.map(canonical),
  ];
}

function asBenchmarkReads({ value, ...term }) {
  if (term.datatype === GEO.wktLiteral) return { ...term, value: value.replace(/[ \n]/g, "").toLowerCase() };
  try {
    return {
      ...term,
      value: term.datatype === GEO.gmlLiteral ? canonical(parseXmlDocument(value.trim()).documentElement) : value,
    };
  } catch {
    return { ...term, value };
  }
}

export const sameText = (ours, theirs) => isDeepStrictEqual(asBenchmarkReads(ours), asBenchmarkReads(theirs));

/** Geometries are compared topologically, and numbers and booleans by value. */
export function sameMeaning(ours, theirs) {
  if (sameText(ours, theirs)) return true;
  if (!ours.datatype || ours.datatype !== theirs.datatype) return false;
  if (!GEOMETRY_DATATYPES.has(ours.datatype)) {
    const [a, b] = [ours, theirs].map(({ value, datatype }) => literalValue(value, datatype).number);
    return a !== undefined && a === b;
  }
  try {
    const geometries = [ours, theirs].map(({ value, datatype }) => parseGeometry(value, datatype));
    return RELATION_FUNCTIONS.get(`${GEOF.namespace}sfEquals`).evaluate(...geometries);
  } catch (error) {
    if (error instanceof GeometryError) return false;
    throw error;
  }
}

export function sameAnswer(ours, theirs, sameTerm) {
  const sameRow = (a, b) =>
    isDeepStrictEqual(Object.keys(a).sort(), Object.keys(b).sort()) &&
    Object.keys(a).every((name) => sameTerm(a[name], b[name]));
  return (
    isDeepStrictEqual(
      [ours.variables, ours.boolean, ours.rows.length],
      [theirs.variables, theirs.boolean, theirs.rows.length],
    ) && ours.rows.every((row, at) => sameRow(row, theirs.rows[at]))
  );
}
