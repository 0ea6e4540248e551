import { createRequire } from "node:module";
import type * as Ast from "@traqula/rules-sparql-1-1";
import { isHidden, type Operation, type Service } from "../algebra.ts";
import { variablesOf } from "../algebra-walk.ts";
import { Names } from "./names.ts";

let generator: { generate(tree: Ast.SparqlQuery): string } | undefined;

/** Few queries have a SERVICE clause, so the others do not pay for loading the generator. */
function generate(tree: Ast.SparqlQuery): string {
  if (!generator) {
    const library: typeof import("@traqula/generator-sparql-1-1") = createRequire(import.meta.url)(
      "@traqula/generator-sparql-1-1",
    );
    generator = new library.Generator();
  }
  return generator.generate(tree);
}

export function convertService(
  { name, silent, patterns, loc }: Ast.PatternService,
  names: Names,
  convertGroup: (patterns: readonly Ast.Pattern[], names: Names) => Operation,
): Service {
  const remote = variablesOf(convertGroup(patterns, new Names(names.base, names.prefixes)));
  const body = generate({
    type: "query",
    subType: "select",
    context: [],
    variables: [{ type: "wildcard", loc }],
    datasets: { type: "datasetClauses", clauses: [], loc },
    where: { type: "pattern", subType: "group", patterns, loc },
    solutionModifiers: {},
    loc,
  });
  const base = names.base ? [`BASE <${names.base}>`] : [];
  const used = [...names.prefixes].filter(([prefix]) => body.includes(`${prefix}:`));
  const query = [...base, ...used.map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>`), body].join("\n");
  const variables = new Map(remote.filter((one) => !isHidden(one)).map((one) => [one, names.variable(one)]));
  return { kind: "service", endpoint: names.slot(name), silent, query, variables };
}
