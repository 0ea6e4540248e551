import type * as Ast from "@traqula/rules-sparql-1-1";
import { isHidden, type Operation, type Service } from "../algebra.ts";
import { variablesOf } from "../algebra-walk.ts";
import type { Names } from "./names.ts";
import { spanOf } from "./syntax-error.ts";

/** The service gets its pattern as it was written. */
export function convertService(
  clause: Ast.PatternService,
  names: Names,
  convertGroup: (patterns: readonly Ast.Pattern[], names: Names) => Operation,
): Service {
  const remote = variablesOf(convertGroup(clause.patterns, names.asWritten())).filter((name) => !isHidden(name));
  const pattern = names.source.slice(spanOf(clause.name).end, spanOf(clause).end).trim();
  const used = [...names.prefixes].filter(([prefix]) => pattern.includes(`${prefix}:`));
  const query = [
    ...(names.base ? [`BASE <${names.base}>`] : []),
    ...used.map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>`),
    `SELECT * WHERE ${pattern}`,
  ].join("\n");
  const variables = new Map(remote.map((name) => [name, names.variable(name)]));
  return { kind: "service", endpoint: names.slot(clause.name), silent: clause.silent, query, variables };
}
