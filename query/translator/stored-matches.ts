import {
  and,
  coalesce,
  DEFAULT_GRAPH,
  liveTriples,
  NULL,
  type Sql,
  sql,
  subquery,
  toSql,
  unionAll,
} from "../../storage/index.ts";
import type { Context } from "./context.ts";
import { withRanges } from "./materialising.ts";
import { type Relation, termIn } from "./relation.ts";
import { typeOf } from "./term.ts";

/** The (rid, p) of the live triples among quads that `instantiate` made. `predicates` lists theirs, if it is known. */
export async function storedMatches(
  context: Context,
  given: Relation,
  predicates?: readonly number[],
): Promise<Sql | undefined> {
  const quads = await withRanges(context, given, ["subject"]);
  if (quads.rows === 0 || predicates?.length === 0) return undefined;
  const [subject, predicate, object, graph] = ["subject", "predicate", "object", "graph"].map((part) =>
    termIn(quads, part),
  );
  const focus = subject.ranges && ({ column: "s", ranges: subject.ranges } as const);
  const triples = unionAll(
    (predicates ?? [undefined]).map((id) => liveTriples(context.snapshot, { predicate: id, focus })),
  );
  const same = and(
    sql`s = ${subject.id ?? NULL} AND p = ${predicate.id ?? NULL} AND g = ${coalesce(graph.id, toSql(DEFAULT_GRAPH))}`,
    sql`o IS NOT DISTINCT FROM ${object.id ?? NULL}`,
    sql`lex IS NOT DISTINCT FROM ${object.lex ?? NULL} AND type IS NOT DISTINCT FROM ${typeOf(object)}`,
  );
  return sql`SELECT rid, p FROM ${subquery(triples)} JOIN ${quads.from} ON ${same}`;
}
