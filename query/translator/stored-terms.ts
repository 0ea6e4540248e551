// The terms that the columns of a table of triples hold.
import { Kind } from "../../rdf/index.ts";
import {
  DEFAULT_GRAPH,
  FALSE,
  list,
  name,
  type ObjectColumn,
  type ObjectStatistics,
  type Sql,
  sql,
  TRUE,
  toSql,
  when,
} from "../../storage/index.ts";
import type { Slot } from "../algebra.ts";
import type { Context } from "./context.ts";
import { kinds, LITERALS, membersOf, NODES, narrowed, type Term } from "./term.ts";

export function storedNode({ snapshot }: Context, id: Sql, known: Pick<Term, "ranges" | "distinct"> = {}): Term {
  return { kinds: snapshot.hasBlankNodes ? NODES : kinds(Kind.iri), certain: true, id, ...known };
}

export function storedObject(
  context: Context,
  statistics: readonly ObjectStatistics[],
  column: (name: ObjectColumn) => Sql = name,
): Term {
  const literals = statistics.filter(({ kind }) => kind !== Kind.iri);
  const node = storedNode(context, column("o"));
  const set = kinds(...literals.map(({ kind }) => kind)) | (literals.length < statistics.length ? node.kinds : 0);
  const [{ type } = { type: undefined }] = literals;
  const isGeometry = sql`kind = ${Kind.geometry}`;
  const everything: Term = {
    ...node,
    kinds: set,
    lex: column("lex"),
    type: type !== undefined && literals.every((part) => part.type === type) ? toSql(type) : column("type"),
    kind: membersOf(set & LITERALS).length > 1 ? sql`kind` : undefined,
    num: column("num"),
    time: column("time"),
    row: set === kinds(Kind.geometry) ? sql`rid` : when(isGeometry, sql`rid`),
    stored: true,
    inexact: literals.some((part) => !part.exact),
    distinct: statistics.reduce((sum, part) => sum + part.values, 0),
  };
  return narrowed(everything, set);
}

/** A stored geometry known only by its row id. */
export function geometryHandle(row: Sql, distinct: number): Term {
  return { kinds: kinds(Kind.geometry), certain: true, row, stored: true, distinct };
}

/** The graphs that a pattern matches in. "named" is every graph but the default one. */
function graphsFor(context: Context, graph: Slot | undefined): readonly number[] | "all" | "named" {
  const { defaults, named } = context.graphs;
  if (!graph) return defaults;
  if (graph.kind === "variable") return named === "all" ? "named" : named;
  const id = context.ids.get(graph.term.value);
  return id !== undefined && (named === "all" || named.includes(id)) ? [id] : [];
}

export interface GraphFilter {
  condition: Sql;
  /** An estimate of the share of the triples that pass. */
  share: number;
  /** The default graph is a merge, in which a triple of several graphs must count once. */
  merges: boolean;
}

export function graphFilter(
  context: Context,
  graph: Slot | undefined,
  statistics: readonly ObjectStatistics[],
  column = sql`g`,
): GraphFilter {
  const graphs = graphsFor(context, graph);
  const rows = statistics.reduce((sum, part) => sum + part.rows, 0);
  const named = statistics.reduce((sum, part) => sum + part.named, 0) / Math.max(rows, 1);
  if (graphs === "all") return { condition: TRUE, share: 1, merges: named > 0 };
  if (graphs === "named")
    return { condition: named === 1 ? TRUE : sql`${column} <> ${DEFAULT_GRAPH}`, share: named, merges: false };
  const possible = graphs.filter((id) => (id === DEFAULT_GRAPH ? named < 1 : named > 0));
  if (possible.length === 0) return { condition: FALSE, share: 0, merges: false };
  const share = possible.includes(DEFAULT_GRAPH) ? 1 - named : named;
  return {
    condition: named === 0 ? TRUE : sql`${column} IN (${list(possible)})`,
    share,
    merges: !graph && possible.length > 1,
  };
}
