import { factory, PeriplusError } from "../../rdf/index.ts";
import { NULL, sql } from "../../storage/index.ts";
import type { Service, Values } from "../algebra.ts";
import { variablesOf } from "../algebra-walk.ts";
import type { Context } from "./context.ts";
import { decode } from "./decoding.ts";
import { distinctOn } from "./grouping-terms.ts";
import { type Operand, operandOf } from "./operand.ts";
import { type Relation, termIn } from "./relation.ts";
import { NODES } from "./term.ts";
import { translateValues } from "./values.ts";

export async function serviceOperand(context: Context, service: Service): Promise<Operand> {
  const { endpoint } = service;
  if (endpoint.kind === "constant") return operandOf(await callEach(context, service, [endpoint.term.value]));
  return {
    variables: variablesOf(service),
    certain: [],
    rows: 1000,
    distinctOf: () => undefined,
    startsFrom: [endpoint.name],
    mustWait: true,
    open: async (known) => callEach(context, service, await endpointsIn(context, known, endpoint.name)),
  };
}

async function endpointsIn(context: Context, known: Relation | undefined, variable: string): Promise<string[]> {
  if (!known || !(termIn(known, variable).kinds & NODES)) {
    throw new PeriplusError(
      "unsupported",
      `The endpoint of SERVICE ?${variable} must be bound by a pattern of the same group`,
    );
  }
  const endpoints = await decode(context, distinctOn(context.names, known, [variable]), [variable]);
  const text = termIn(endpoints, variable).text ?? NULL;
  const found = await context.stages.fewRows<{ iri: string }>(
    "Endpoints of a SERVICE",
    sql`SELECT ${text} AS iri FROM ${endpoints.from} WHERE ${text} IS NOT NULL`,
  );
  return found.map(({ iri }) => iri);
}

async function callEach(context: Context, service: Service, endpoints: readonly string[]): Promise<Relation> {
  const own = service.endpoint.kind === "variable" ? service.endpoint.name : undefined;
  const remote = [...service.variables].filter(([, local]) => local !== own);
  let rows: Values["rows"] = [];
  for (const endpoint of endpoints) {
    const solutions = await context.stages.service(endpoint, service.query, service.silent);
    rows = rows.concat(
      solutions.map((solution) => [...remote.map(([name]) => solution.get(name)), factory.namedNode(endpoint)]),
    );
  }
  return translateValues(context, { variables: [...remote.map(([, local]) => local), ...(own ? [own] : [])], rows });
}
