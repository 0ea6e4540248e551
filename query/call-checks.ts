// What can be told of a query's calls before it runs.
import {
  GEOMETRY_AGGREGATES,
  GEOMETRY_FUNCTIONS,
  GeometryError,
  parseGeometry,
  RELATION_FUNCTIONS,
  unitOf,
  type ValueType,
} from "../geometry/index.ts";
import { PeriplusError, termToNTriples, UOM } from "../rdf/index.ts";
import type { Call, Expression, Operation } from "./algebra.ts";
import { forEachOperation, ownExpressions, subexpressions } from "./algebra-walk.ts";
import { NEAREST, numberOf } from "./distance-measures.ts";
import { LONGEST_CONSTANT } from "./size-limits.ts";
import { FUNCTIONS, geometryFunctionOf, isGeometryType } from "./translator/index.ts";

const SHOWN_CHARACTERS = 80;

function callsIn(root: Operation): Call[] {
  const calls: Call[] = [];
  forEachOperation(root, (operation) => {
    for (const part of ownExpressions(operation).flatMap(subexpressions)) if (part.kind === "call") calls.push(part);
  });
  return calls;
}

/** Refuses a call that could never succeed, rather than leaving every row unbound. */
export function checkCalls(root: Operation): void {
  for (const { name, args } of callsIn(root)) {
    const geometric = geometryFunctionOf(name);
    if (!geometric && !Object.hasOwn(FUNCTIONS, name)) {
      throw new PeriplusError("unsupported", `There is no function <${name}>${suggestionFor(name)}`);
    }
    if (name.includes(":"))
      checkCount(name, args.length, geometric?.parameters.length ?? FUNCTIONS[name].length - 1, geometric?.required);
  }
  forEachOperation(root, (operation) => {
    for (const { name, args } of operation.kind === "group" ? operation.aggregates : []) {
      const spatial = GEOMETRY_AGGREGATES.get(name);
      if (spatial) checkCount(name, args.length, spatial.parameters.length, spatial.required);
    }
  });
}

function checkCount(name: string, given: number, most: number, least = most): void {
  if (given >= least && given <= most) return;
  const count = least === most ? `${most}` : `${least} to ${most}`;
  throw new PeriplusError("syntax", `<${name}> takes ${count} argument${most === 1 ? "" : "s"}, not ${given}`);
}

/** For a name with the wrong namespace or letter case. */
function suggestionFor(name: string): string {
  const localName = (iri: string) => iri.replace(/.*[/#:]/, "").toLowerCase();
  const known = [
    ...RELATION_FUNCTIONS.keys(),
    ...GEOMETRY_FUNCTIONS.keys(),
    ...GEOMETRY_AGGREGATES.keys(),
    NEAREST.iri,
  ];
  const similar = known.find((iri) => localName(iri) === localName(name));
  return similar ? `. Did you mean <${similar}>?` : "";
}

/** SPARQL makes these errors in each row, where they look like an empty answer. */
export function warningsAboutConstants(root: Operation): string[] {
  const warnings = callsIn(root).flatMap(({ name, args }) =>
    args.flatMap((argument, at) => {
      const fault = faultOf(argument, geometryFunctionOf(name)?.parameters[at]);
      if (!fault || argument.kind !== "constant") return [];
      const text = termToNTriples(argument.term);
      const shown = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
      return [`<${name}> has no value with ${shown} as argument ${at + 1}: ${fault}`];
    }),
  );
  return [...new Set(warnings)];
}

function faultOf(argument: Expression, type: ValueType | undefined): string | undefined {
  if (argument.kind !== "constant") return undefined;
  const { term } = argument;
  if (type === "double" || type === "integer") return numberOf(argument) === undefined ? "it is no number" : undefined;
  if (type === "anyURI") return term.value.startsWith(UOM.namespace) ? failureOf(() => unitOf(term.value)) : undefined;
  if (type !== "geometry") return undefined;
  if (term.termType !== "Literal" || !isGeometryType(term.datatype.value))
    return 'it is no geometry literal, such as "POINT(1 2)"^^geo:wktLiteral';
  return term.value.length > LONGEST_CONSTANT
    ? undefined
    : failureOf(() => parseGeometry(term.value, term.datatype.value));
}

function failureOf(work: () => unknown): string | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof GeometryError) return error.message;
    throw error;
  }
}
