// Which stored geometries are a feature's. The statements read the table `solutions` and make the table `located`.
import { GEO, RDF } from "../../rdf/index.ts";
import {
  type Branch,
  cases,
  FALSE,
  list,
  liveTriples,
  readParquet,
  type Session,
  type Snapshot,
  type Sql,
  sql,
  subquery,
  unionAll,
  withoutDeleted,
} from "../../storage/index.ts";

export interface GeometryRules {
  /** Properties between features, which never lead to a geometry of their subject. */
  relations: readonly string[];
  /** The solutions are this graph's subjects: its own geometries come first, and geometry nodes are no features. */
  graphId?: number;
}

/** The ways from a feature to a geometry. Only the first that a feature has counts. */
const WAY = { default: 0, declared: 1, undeclared: 2, own: 3, approximate: 4 };
const WAYS = Object.keys(WAY).length;

const WAY_OF_PROPERTY: [way: number, properties: string[]][] = [
  [WAY.default, [GEO.hasDefaultGeometry, GEO.defaultGeometry]],
  [WAY.declared, [GEO.hasGeometry]],
  [WAY.approximate, [`${GEO.namespace}hasCentroid`, `${GEO.namespace}hasBoundingBox`]],
];

/** They say the same of one node, so the first that is usable stands for all. */
const SERIALISATIONS = [GEO.asWKT, GEO.asGeoJSON, GEO.asGML, GEO.asKML];

function isOneOf(snapshot: Snapshot, column: Sql, properties: readonly string[]): Sql {
  const ids = properties.flatMap((iri) => snapshot.predicateId(iri) ?? []);
  return ids.length > 0 ? sql`${column} IN (${list(ids)})` : FALSE;
}

function literals(snapshot: Snapshot): Sql {
  return subquery(liveTriples(snapshot, { files: snapshot.geometryFiles() }));
}

/** The (rid, unusable) of the geometries that are invalid or cannot be read. */
export function flawedGeometries(snapshot: Snapshot): Sql {
  const paths = snapshot.geometryFiles().map((file) => snapshot.pathOf(file));
  return subquery(sql`SELECT rid, geometry_type IS NULL AS unusable FROM ${readParquet(paths)} WHERE NOT valid`);
}

/** DuckDB's limit. */
const MOST_BITS = 1e9;

/** An aggregate that counts the stored nodes in the column `feature`. A bit for each is quicker than hashing them. */
export function distinctFeatures({ nextId }: Snapshot): Sql {
  if (nextId >= MOST_BITS) return sql`count(DISTINCT feature)`;
  return sql`coalesce(bit_count(bitstring_agg(feature, 0, ${nextId}) FILTER (feature >= 0)), 0)`;
}

/** For solutions that name their geometry, as a `node` or as a literal's `geometry_rid`. */
export async function locateNamed(session: Session, snapshot: Snapshot): Promise<void> {
  await session.run(sql`
    CREATE TEMP TABLE reached AS
    SELECT feature, node, rid, p AS form, ${WAY.declared} AS way, ${WAY.declared} AS rank
    FROM ${literals(snapshot)} JOIN solutions ON s = node;

    CREATE TEMP TABLE located AS
    SELECT feature, rid FROM ${subquery(bestOf(snapshot, sql`reached`))}
    UNION SELECT feature, geometry_rid FROM solutions WHERE geometry_rid IS NOT NULL`);
}

/** Tells whether any feature has a geometry literal on itself. */
export async function locateByRules(session: Session, snapshot: Snapshot, rules: GeometryRules): Promise<boolean> {
  const ways = subquery(everyWay(snapshot, rules));
  if (rules.graphId === undefined) {
    // Most features have one geometry, and finding that out takes only a few of the columns.
    await session.run(sql`CREATE TEMP TABLE located AS SELECT feature, rid, is_own FROM ${ways}`);
    const [{ hasChoice }] = await session.rows<{ hasChoice: boolean }>(sql`
      SELECT count(*) > ${distinctFeatures(snapshot)} AS "hasChoice" FROM located`);
    if (!hasChoice) return hasOwnLiterals(session, sql`located`);
  }
  await session.run(sql`CREATE TEMP TABLE reached AS FROM ${ways}`);
  // A city that has its own geo:asWKT and points at a country that has one too is not shaped like the country.
  const withoutPeers = subquery(sql`
    FROM reached lead ANTI JOIN (FROM reached WHERE is_own) own
    ON lead.feature = own.feature AND lead.form = own.form AND lead.way = ${WAY.undeclared}`);
  const withoutGeometryNodes = sql`
    ANTI JOIN (
      SELECT node FROM chosen WHERE node <> feature
      UNION ALL SELECT node FROM reached WHERE node <> feature AND way <> ${WAY.undeclared}
    ) nodes ON feature = nodes.node`;
  await session.run(sql`
    CREATE OR REPLACE TEMP TABLE located AS
    WITH chosen AS MATERIALIZED ${subquery(bestOf(snapshot, withoutPeers))}
    SELECT DISTINCT feature, rid FROM chosen ${rules.graphId === undefined ? sql`` : withoutGeometryNodes}`);
  return hasOwnLiterals(session, sql`reached`);
}

async function hasOwnLiterals(session: Session, table: Sql): Promise<boolean> {
  return (await session.rows(sql`SELECT TRUE FROM ${table} WHERE is_own LIMIT 1`)).length > 0;
}

function everyWay(snapshot: Snapshot, { relations, graphId }: GeometryRules): Sql {
  const own = sql`SELECT s, s AS node, rid, p AS form, ${WAY.own} AS way, g, TRUE AS is_own FROM ${literals(snapshot)}`;
  const paths = snapshot.linkFiles().map((file) => snapshot.pathOf(file));
  const live = [sql`rid`, sql`geometry_rid`].reduce(
    (rows, rid) => withoutDeleted(snapshot, rows, rid),
    sql`FROM ${readParquet(paths)}`,
  );
  const ways = WAY_OF_PROPERTY.map(([way, properties]): Branch => [isOneOf(snapshot, sql`p`, properties), way]);
  const linked = sql`
    SELECT s, o, geometry_rid, geometry_p, ${cases(ways, WAY.undeclared)}, geometry_g, FALSE
    FROM ${subquery(live)} WHERE NOT ${isOneOf(snapshot, sql`p`, [RDF.type, ...relations])}`;
  const rank = graphId === undefined ? sql`way` : sql`way + ${WAYS} * (g <> ${graphId})::INTEGER`;
  return sql`
    SELECT s AS feature, node, rid, form, way, is_own, ${rank} AS rank
    FROM ${subquery(unionAll(paths.length > 0 ? [own, linked] : [own]))} SEMI JOIN solutions ON s = solutions.feature`;
}

function bestOf(snapshot: Snapshot, reached: Sql): Sql {
  const forms = SERIALISATIONS.map((iri, at): Branch => [isOneOf(snapshot, sql`form`, [iri]), at]);
  return sql`
    SELECT feature, node, rid FROM (
      SELECT *, ${cases(forms, forms.length)} + ${forms.length + 1} * coalesce(unusable, FALSE)::INTEGER AS preference
      FROM ${reached} LEFT JOIN ${flawedGeometries(snapshot)} USING (rid)
    )
    QUALIFY rank = min(rank) OVER (PARTITION BY feature)
      AND preference = min(preference) OVER (PARTITION BY feature, node, rank)`;
}
