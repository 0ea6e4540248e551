import type { Term } from "@rdfjs/types";
import { isAbsoluteIri, XSD } from "../../rdf/index.ts";
import { quoted } from "../problems.ts";
import { localName, type MappingGraph, mappingError } from "./mapping-graph.ts";
import type { Expression, TermMap, TermType } from "./model.ts";
import { parseTemplate } from "./templates.ts";

export type Position = "subject" | "predicate" | "object" | "graph";

const IRI_TYPES: TermType[] = ["IRI", "URI", "UnsafeIRI"];
const ALLOWED_TYPES: Record<Position, TermType[]> = {
  subject: [...IRI_TYPES, "BlankNode"],
  predicate: IRI_TYPES,
  object: [...IRI_TYPES, "BlankNode", "Literal"],
  graph: [...IRI_TYPES, "BlankNode"],
};
const MAX_NESTING = 32;

/** BCP 47 has no language subtag of four letters or more. */
export function isLanguageTag(tag: string): boolean {
  return /^(?:[a-z]{2,3}|[ix](?=-))(?:-[a-z0-9]{1,8})*$/i.test(tag);
}

/** Wraps an argument of a function that is not itself a call. */
export type LeafWrapper = (value: Expression, node: Term) => Expression;

export function readExpression(graph: MappingGraph, node: Term, wrap?: LeafWrapper, depth = 0): Expression | undefined {
  if (depth > MAX_NESTING) throw mappingError("its functions are nested too deeply");
  const call = graph.one(node, "transformation") ?? node;
  const name = graph.text(call, "function");
  if (name !== undefined) {
    const argumentNodes = graph.all(call, "argumentMap").flatMap((list) => graph.members(list));
    const values = argumentNodes.map((argument) => {
      const value = readExpression(graph, argument, wrap, depth + 1);
      if (!value)
        throw mappingError(`an argument of ${localName(name)} has no reference, template, constant or function`);
      return value.kind === "call" || !wrap ? value : wrap(value, argument);
    });
    // Some of GeoTriples' mappings put the one argument beside the function.
    const beside = values.length === 0 && plainExpression(graph, node);
    return { kind: "call", name: localName(name), arguments: beside ? [beside] : values };
  }
  return plainExpression(graph, node);
}

function plainExpression(graph: MappingGraph, node: Term): Expression | undefined {
  if (graph.one(node, "functionExecution"))
    throw mappingError("RML-FNML functions are not supported: use rrx:function");
  const found: Expression[] = [
    ...graph.all(node, "constant").map(constantOf),
    ...["reference", "column"].flatMap((key) => graph.all(node, key).map(({ value }) => referenceTo(value))),
    ...graph.all(node, "template").map(({ value }) => parseTemplate(value)),
  ];
  if (found.length > 1) throw mappingError("a term map has more than one of constant, reference, column and template");
  return found[0];
}

export function referenceTo(reference: string): Expression {
  return { kind: "reference", reference };
}

function constantOf(term: Term): Expression {
  const datatype = term.termType === "Literal" && !term.language ? term.datatype.value : undefined;
  return { kind: "constant", value: term.value, datatype };
}

function typeOfTerm({ termType }: Term): TermType {
  return termType === "Literal" || termType === "BlankNode" ? termType : "IRI";
}

function checked(map: TermMap, position: Position): TermMap {
  if (!ALLOWED_TYPES[position].includes(map.type))
    throw mappingError(`a ${position} cannot have the term type ${map.type}`);
  if (map.datatype && map.language) throw mappingError("a term map has both a datatype and a language");
  if (map.language?.kind === "constant" && !isLanguageTag(map.language.value)) {
    throw mappingError(`${quoted(map.language.value)} is not a language tag`);
  }
  if (map.datatype?.kind === "constant" && !isAbsoluteIri(map.datatype.value)) {
    throw mappingError(`the datatype ${quoted(map.datatype.value)} is not an IRI`);
  }
  return map;
}

/** The short form, as in `rr:predicate ex:name`. */
export function constantTermMap(term: Term, position: Position): TermMap {
  if (term.termType === "BlankNode")
    throw mappingError(`a constant ${position} cannot be a blank node: use ${position}Map`);
  const language =
    term.termType === "Literal" && term.language ? ({ kind: "constant", value: term.language } as const) : undefined;
  return checked({ type: typeOfTerm(term), value: constantOf(term), language }, position);
}

export function readTermMap(graph: MappingGraph, node: Term, position: Position): TermMap {
  const declared = graph.text(node, "termType");
  const stated = declared && (localName(declared) as TermType);
  const attribute = (key: string) => {
    const [constant, map] = [graph.one(node, key), graph.one(node, `${key}Map`)];
    return constant ? constantOf(constant) : map && readExpression(graph, map);
  };
  const [datatype, language] = [attribute("datatype"), attribute("language")];
  // GeoTriples misspells this one.
  if (datatype?.kind === "constant" && datatype.value === `${XSD.namespace}datetime`) datatype.value = XSD.dateTime;
  const value: Expression | undefined =
    readExpression(graph, node) ?? (stated === "BlankNode" ? { kind: "record", prefix: `${node.value} ` } : undefined);
  if (!value) throw mappingError(`a ${position} map has no constant, reference, column, template or function`);
  const requires = graph.text(node, "pp:requires");
  const constant = graph.one(node, "constant");
  if (constant) {
    const map = constantTermMap(constant, position);
    if (stated && (stated === "Literal" || stated === "BlankNode" ? stated : "IRI") !== map.type) {
      throw mappingError(`the constant ${quoted(constant.value)} does not have the term type ${stated}`);
    }
    const type = datatype || language ? "Literal" : map.type;
    return checked({ type, value, datatype, language: language ?? map.language, requires }, position);
  }
  const isLiteral = position === "object" && (value.kind !== "template" || datatype || language);
  const type = stated || (isLiteral ? "Literal" : "IRI");
  if (type !== "Literal" && language) throw mappingError(`a term of type ${type} cannot have a language`);
  return checked({ type, value, datatype, language, requires }, position);
}
