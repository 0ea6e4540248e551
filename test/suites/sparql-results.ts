// Reads the suites' result files, and compares solutions. Nothing here comes from the product.
import { readFileSync } from "node:fs";
import { DataFactory, Parser, Store } from "n3";
import { isomorphic } from "rdf-isomorphic";
import { RdfXmlParser } from "rdfxml-streaming-parser";
import { parseXmlDocument } from "slimdom";
import { expect } from "vitest";

const { blankNode, literal, namedNode, quad } = DataFactory;
const RS = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";
const NUMERIC = /^http:\/\/www\.w3\.org\/2001\/XMLSchema#(integer|decimal|float|double)$/;

export async function readGraph(path: string, baseIRI: string) {
  const text = readFileSync(path, "utf8");
  if (!path.endsWith(".rdf")) return new Parser({ baseIRI }).parse(text);
  return new RdfXmlParser({ baseIRI }).end(text).toArray();
}

function termOf(type: string, value: string, language?: string, datatype?: string) {
  if (type === "uri") return namedNode(value);
  return type === "bnode" ? blankNode(value) : literal(value, language || (datatype ? namedNode(datatype) : undefined));
}

export function parseXmlResults(text: string) {
  const document = parseXmlDocument(text);
  const all = (name: string, parent = document) => parent.getElementsByTagName(name);
  if (all("boolean").length > 0) return { boolean: all("boolean")[0].textContent.trim() === "true" };
  const entryOf = (binding) => {
    const term = binding.firstElementChild;
    const [language, datatype] = ["xml:lang", "datatype"].map((name) => term.getAttribute(name));
    return [binding.getAttribute("name"), termOf(term.localName, term.textContent, language, datatype)];
  };
  return {
    variables: all("variable").map((variable) => variable.getAttribute("name")),
    solutions: all("result").map((result) => Object.fromEntries(all("binding", result).map(entryOf))),
  };
}

export function parseJsonResults(text: string) {
  const { head, results, boolean } = JSON.parse(text);
  if (!results) return { boolean };
  const entryOf = ([name, term]) => [name, termOf(term.type, term.value, term["xml:lang"], term.datatype)];
  const solutions = results.bindings.map((solution) => Object.fromEntries(Object.entries(solution).map(entryOf)));
  return { variables: head.vars, solutions };
}

export function parseTsvResults(text: string) {
  const [head, ...rows] = text.replace(/\n$/, "").split("\n");
  const variables = head.split("\t").map((name) => name.slice(1));
  const parse = (cell: string) => new Parser({ blankNodePrefix: "" }).parse(`<s:> <p:> ${cell} .`)[0].object;
  const solutionOf = (row: string) =>
    Object.fromEntries(row.split("\t").flatMap((cell, at) => (cell ? [[variables[at], parse(cell)]] : [])));
  return { variables, solutions: rows.map(solutionOf) };
}

function parseResultSet(quads) {
  const graph = new Store(quads);
  const all = (subject, property: string) => graph.getObjects(subject, RS + property, null);
  if (all(null, "boolean").length > 0) return { boolean: all(null, "boolean")[0].value === "true" };
  const indexOf = (solution) => Number(all(solution, "index")[0]?.value ?? 0);
  const entryOf = (binding) => [all(binding, "variable")[0].value, all(binding, "value")[0]];
  return {
    variables: all(null, "resultVariable").map(({ value }) => value),
    solutions: all(null, "solution")
      .sort((a, b) => indexOf(a) - indexOf(b))
      .map((solution) => Object.fromEntries(all(solution, "binding").map(entryOf))),
  };
}

export const RESULT_PARSERS = { json: parseJsonResults, xml: parseXmlResults, tsv: parseTsvResults };

export function formatOfResults(path: string) {
  return { srj: "json", srx: "xml", tsv: "tsv" }[path.slice(-3)];
}

export async function readResults(path: string, base: string) {
  const parse = RESULT_PARSERS[formatOfResults(path)];
  return parse ? parse(readFileSync(path, "utf8")) : parseResultSet(await readGraph(path, base));
}

function written(term, byValue = false) {
  if (term.termType !== "Literal") return term.termType === "BlankNode" ? "_:" : `<${term.value}>`;
  const isNumber = byValue && NUMERIC.test(term.datatype.value) && !Number.isNaN(Number(term.value));
  const type = term.language ? `@${term.language.toLowerCase()}` : `^^${term.datatype.value}`;
  return `${JSON.stringify(isNumber ? Number(term.value) : term.value)}${type}`;
}

export interface Comparison {
  /** The variables that the query sorts by. Solutions that agree on them may come in any order. */
  sortedBy?: string[];
  /** The variables whose numbers are compared by datatype and value, not by their lexical form. */
  byValue?: string[];
}

export function expectSameSolutions(actual, expected, { sortedBy = [], byValue = [] }: Comparison = {}) {
  const lineOf = (solution, names = Object.keys(solution).sort()) =>
    names.map((name) => `${name}=${solution[name] && written(solution[name], byValue.includes(name))}`).join(" ");
  const [ours, theirs] = [actual, expected].map((solutions) => ({
    lines: solutions.map((solution) => lineOf(solution)).sort(),
    keys: solutions.map((solution) => lineOf(solution, sortedBy)),
    blankNodes: solutions.flatMap((solution, at) =>
      Object.entries(solution)
        .filter(([, term]) => term.termType === "BlankNode")
        .map(([name, term]) => quad(blankNode(`row ${at}`), namedNode(`${name} in ${lineOf(solution)}`), term)),
    ),
  }));
  expect(ours.lines).toEqual(theirs.lines);
  expect(ours.keys).toEqual(theirs.keys);
  expect(isomorphic(ours.blankNodes, theirs.blankNodes), "the blank nodes correspond").toBe(true);
}

export function expectSameGraph(actual, expected) {
  const lineOf = ({ subject, predicate, object, graph }) =>
    [subject, predicate, object, graph].map((term) => written(term)).join(" ");
  const distinct = new Store(expected).getQuads(null, null, null, null);
  expect(actual.map(lineOf).sort()).toEqual(distinct.map(lineOf).sort());
  expect(isomorphic(actual, distinct), "the blank nodes correspond").toBe(true);
}
