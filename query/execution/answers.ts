// The last statement of each form of query, and how its rows become terms.
import type { DuckDBDataChunk } from "@duckdb/node-api";
import type { Quad } from "@rdfjs/types";
import { factory, XSD } from "../../rdf/index.ts";
import {
  BLANK_PREFIX,
  cases,
  coalesce,
  list,
  literalAsNTriples,
  NULL,
  nodeAsNTriples,
  type Sql,
  sql,
  textsOf,
  toSql,
} from "../../storage/index.ts";
import type { Query } from "../algebra.ts";
import type { OutputTerm, Value } from "../results/index.ts";
import {
  decode,
  distinctOn,
  instantiate,
  NODE_TYPE,
  outputQuery,
  QUAD_PARTS,
  type Relation,
} from "../translator/index.ts";
import type { Solved } from "./execution.ts";

export type Columns = (terms: OutputTerm[]) => Sql[];

export function outputVariables(query: Query): readonly string[] {
  return query.form === "select" ? query.variables : query.form === "graph" ? QUAD_PARTS : [];
}

/** Undefined when there is certainly no row. */
export async function finalStatement(
  query: Query,
  { context, relation }: Pick<Solved, "context" | "relation">,
  columns: Columns,
): Promise<Sql | undefined> {
  const variables = outputVariables(query);
  const rows: Relation =
    query.form === "graph"
      ? distinctOn(context.names, await instantiate(context, relation, query.template, true), variables)
      : await decode(context, relation, variables);
  return rows.rows === 0 ? undefined : context.stages.distribute(outputQuery(rows, variables, columns));
}

/** For each variable its text and its type, as `rowsOf` reads them. */
export const termColumns: Columns = (terms) => {
  const columns = terms.flatMap(({ node, literal }) => [
    coalesce(node?.text, literal?.lexical, toSql("")),
    cases(
      [
        [node ? sql`${node.text} IS NOT NULL` : NULL, NODE_TYPE],
        [literal ? sql`${literal.lexical} IS NOT NULL` : NULL, literal?.type ?? NULL],
      ],
      "",
    ),
  ]);
  return columns.length > 0 ? columns.map((column) => sql`(${column})::VARCHAR`) : [toSql(true)];
};

function termOf(text: string, type: string): Value | undefined {
  if (type === NODE_TYPE)
    return text.startsWith(BLANK_PREFIX) ? factory.blankNode(text.slice(BLANK_PREFIX.length)) : factory.namedNode(text);
  if (type === XSD.string) return factory.literal(text);
  return type ? factory.literal(text, type.startsWith("@") ? type.slice(1) : factory.namedNode(type)) : undefined;
}

export function rowsOf(chunk: DuckDBDataChunk, variableCount: number): (Value | undefined)[][] {
  const columns = Array.from({ length: variableCount }, (_, at) => [
    textsOf(chunk, at * 2),
    textsOf(chunk, at * 2 + 1),
  ]);
  return Array.from({ length: chunk.rowCount }, (_, row) =>
    columns.map(([texts, types]) => termOf(texts(row), types(row))),
  );
}

export function quadsOf(chunk: DuckDBDataChunk): Quad[] {
  return rowsOf(chunk, QUAD_PARTS.length).map(([subject, predicate, object, graph]) =>
    factory.quad(
      subject as Quad["subject"],
      predicate as Quad["predicate"],
      object as Quad["object"],
      graph as Quad["graph"] | undefined,
    ),
  );
}

/** A quad as a line of N-Quads. */
export const lineColumn: Columns = (terms) => {
  const [subject, predicate, object, graph] = terms.map(({ node, literal }) =>
    coalesce(node && nodeAsNTriples(node.text), literal && literalAsNTriples(literal.lexical, literal.type)),
  );
  return [sql`concat_ws(' ', ${list([subject, predicate, object, graph, ".\n"])})`];
};
