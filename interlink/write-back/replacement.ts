// Finds what a run takes over from the one before it with the same sides and graph.
import { deleteRows } from "../../loader/index.ts";
import {
  type Branch,
  cases,
  findNodes,
  list,
  liveTriples,
  type Session,
  type Snapshot,
  type Sql,
  sql,
  subquery,
  type Transaction,
  unionAll,
} from "../../storage/index.ts";
import { LINK_PROPERTIES } from "../relations.ts";
import { isDescribingProperty, nodesOf, RECORD_PROPERTY } from "./linkset.ts";
import { type LinkRecord, readRecord, recordedPairs, removeRecords } from "./records.ts";

export interface Replaced {
  /** How many links went. */
  removed: number;
  /** The records that no linkset names once the transaction is committed. */
  obsolete: string[];
  lostRecord: boolean;
}

/** Removes the linkset's description, and those of its links that neither `next` nor another run in the graph has. */
export async function retireEarlierRun(
  transaction: Transaction,
  session: Session,
  { linkset, graph }: { linkset: string; graph: string },
  next: LinkRecord,
): Promise<Replaced> {
  const { snapshot } = transaction;
  const mentions = await recordMentions(session, snapshot);
  // Those of failed runs and of dropped graphs.
  await removeRecords(snapshot.folder, (name) => name !== next.name && !mentions.some((one) => one.name === name));
  const ids = await findNodes(
    session,
    snapshot,
    snapshot.predicateId(RECORD_PROPERTY) !== undefined ? [graph, ...nodesOf(linkset)] : [],
  );
  const graphId = ids.get(graph);
  if (graphId === undefined || !ids.has(linkset)) return { removed: 0, obsolete: [], lostRecord: false };

  const inGraph = mentions.filter(({ g }) => g === graphId);
  const own = inGraph.filter(({ s }) => s === ids.get(linkset));
  const recordsOf = (chosen: typeof mentions) => chosen.flatMap(({ name }) => readRecord(snapshot, name) ?? []);
  const [earlier, others] = [recordsOf(own), recordsOf(inGraph.filter((one) => !own.includes(one)))];
  const stale = staleLinks(snapshot, graphId, earlier, [next, ...others]);
  const removed = await session.write(sql`CREATE TEMP TABLE stale AS ${stale}`);
  const subjects = nodesOf(linkset).flatMap((iri) => ids.get(iri) ?? []);
  const description = snapshot
    .predicates()
    .filter(({ iri }) => isDescribingProperty(iri) && !LINK_PROPERTIES.includes(iri))
    .map(({ id }) =>
      liveTriples(snapshot, { predicate: id, condition: sql`g = ${graphId} AND s IN (${list(subjects)})` }),
    );
  const rows = description.map((triples) => sql`SELECT rid, p FROM ${subquery(triples)}`);
  await deleteRows(transaction, session, unionAll([sql`FROM stale`, ...rows]));
  const isShared = (name: string) => mentions.some((one) => one.name === name && !own.includes(one));
  const obsolete = own.map(({ name }) => name).filter((name) => !isShared(name));
  return { removed, obsolete, lostRecord: earlier.length < own.length };
}

async function recordMentions(session: Session, snapshot: Snapshot) {
  const predicate = snapshot.predicateId(RECORD_PROPERTY);
  if (predicate === undefined) return [];
  return session.rows<{ s: number; g: number; name: string }>(sql`
    SELECT s, g, lex AS name FROM ${subquery(liveTriples(snapshot, { predicate }))} WHERE lex IS NOT NULL`);
}

/** The (rid, p) of the graph's links that are in one of `earlier` and in none of `kept`. */
function staleLinks(snapshot: Snapshot, graphId: number, earlier: LinkRecord[], kept: LinkRecord[]): Sql {
  const predicates = LINK_PROPERTIES.flatMap((iri, bit) => {
    const id = snapshot.predicateId(iri);
    return id === undefined ? [] : [{ id, bit: 1 << bit }];
  });
  if (earlier.length === 0 || predicates.length === 0) return sql`SELECT 0::BIGINT AS rid, 0::BIGINT AS p WHERE FALSE`;
  const claims = unionAll([
    ...earlier.map((record) => sql`SELECT s, o, bits AS had, 0 AS has FROM ${recordedPairs(snapshot, record)}`),
    ...kept.map((record) => sql`SELECT s, o, 0, bits FROM ${recordedPairs(snapshot, record)}`),
  ]);
  const links = predicates.map(({ id }) => liveTriples(snapshot, { predicate: id, condition: sql`g = ${graphId}` }));
  const bits = predicates.map(({ id, bit }): Branch => [sql`p = ${id}`, bit]);
  return sql`
    SELECT rid, p FROM ${subquery(unionAll(links))} JOIN (
      SELECT s, o, bit_or(had) & ~bit_or(has) AS lost FROM ${subquery(claims)} GROUP BY s, o HAVING lost <> 0
    ) USING (s, o)
    WHERE lost & ${cases(bits, 0)} <> 0`;
}
