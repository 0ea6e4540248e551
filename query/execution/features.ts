// Solves a query to features with their geometries and times, as ids and numbers. Nothing is decoded.
import { PeriplusError } from "../../rdf/index.ts";
import { findNodes, NULL, type Session, type Sql, sql, subquery } from "../../storage/index.ts";
import type { Query } from "../algebra.ts";
import { withId } from "../translator/decoding.ts";
import { termIn } from "../translator/relation.ts";
import { LITERALS, type Term } from "../translator/term.ts";
import type { Execution } from "./execution.ts";
import { distinctFeatures, flawedGeometries, locateByRules, locateNamed } from "./feature-geometries.ts";

export interface FeatureRequest {
  /** A SELECT query. Its features are in ?feature, or else its first variable. It may bind ?geometry and ?time. */
  sparql: string;
  /** The query gives the subjects of this graph, geometry nodes among them. */
  graph?: string;
  /** Properties between features, which never lead to a geometry of their subject. */
  relations: readonly string[];
  /** Asks for times: from a query for ?feature and ?time, or else the ?time of `sparql`. `format` is for strptime. */
  time?: { sparql?: string; format?: string };
}

export interface FeatureCounts {
  /** Those that have a geometry, and a time if one was asked for. */
  features: number;
  withoutGeometry: number;
  withoutTime: number;
  /** Of the features' geometries: those that break the OGC rules, and those that cannot be read. */
  invalid: number;
  unusable: number;
}

export interface FoundFeatures extends FeatureCounts {
  session: Session;
  /** A table of (feature, rid, time), with the time in microseconds. */
  table: Sql;
  /** Some feature has more than one row. */
  repeats: boolean;
  /** False if no feature has a geometry literal on itself. */
  mayOwnLiterals: boolean;
}

/** The result lasts as long as the execution. */
export async function findFeatures(
  execution: Execution,
  request: FeatureRequest,
  parse: (sparql: string) => Promise<Query>,
): Promise<FoundFeatures> {
  const { session, snapshot } = execution.setting;
  const { time, graph, relations } = request;
  if (snapshot.geometryFiles().length === 0) throw new PeriplusError("input", "There is no geometry to link");
  const solutions = await solve(execution, await parse(request.sparql), time?.sparql ? undefined : time);
  await session.run(sql`CREATE TEMP TABLE solutions AS ${solutions.query}`);
  const graphId = graph === undefined ? undefined : (await findNodes(session, snapshot, [graph])).get(graph);
  let mayOwnLiterals = true;
  if (solutions.namesGeometry) await locateNamed(session, snapshot);
  else mayOwnLiterals = await locateByRules(session, snapshot, { relations, graphId });

  const times = time?.sparql ? (await solve(execution, await parse(time.sparql), time)).query : sql`FROM solutions`;
  await session.run(
    time
      ? sql`
        CREATE TEMP TABLE members AS
        SELECT DISTINCT feature, rid, time FROM ${subquery(times)} JOIN located USING (feature) WHERE time IS NOT NULL`
      : sql`CREATE TEMP VIEW members AS SELECT feature, rid, 0 AS time FROM located`,
  );
  return { session, table: sql`members`, mayOwnLiterals, ...(await count(execution, request)) };
}

async function count({ setting: { session, snapshot } }: Execution, { graph, time }: FeatureRequest) {
  const distinctIn = (table: Sql) => sql`(SELECT ${distinctFeatures(snapshot)} FROM ${table})`;
  type Counts = Record<"rows" | "features", number> & { solved?: number; located?: number };
  const [{ rows, features, ...before }] = await session.rows<Counts>(sql`
    SELECT count(*) AS "rows", ${distinctFeatures(snapshot)} AS features,
      ${graph === undefined ? distinctIn(sql`solutions`) : NULL} AS solved,
      ${time ? distinctIn(sql`located`) : NULL} AS located
    FROM members`);
  const [flaws] = await session.rows<Pick<FeatureCounts, "invalid" | "unusable">>(sql`
    SELECT count(*) FILTER (NOT unusable) AS invalid, count(*) FILTER (unusable) AS unusable
    FROM members JOIN ${flawedGeometries(snapshot)} USING (rid)`);
  const located = before.located ?? features;
  const lacking = { withoutGeometry: (before.solved ?? located) - located, withoutTime: located - features };
  return { features, ...lacking, ...flaws, repeats: rows > features };
}

async function solve(execution: Execution, query: Query, time: FeatureRequest["time"]) {
  if (query.form !== "select" || query.variables.length === 0) {
    throw new PeriplusError("usage", "Features are chosen by a pattern or a SELECT query with a variable");
  }
  const { variables } = query;
  if (time && !variables.includes("time")) {
    throw new PeriplusError("usage", "To compare times, each side needs a time property or a pattern that binds ?time");
  }
  const variable = variables.includes("feature") ? "feature" : variables[0];
  const solved = await execution.solve(query);
  let { relation } = solved;
  let { id, text } = termIn(relation, variable);
  if (!id && text) {
    id = solved.context.names.next("feature");
    relation = withId(solved.context, relation, variable, id);
  }
  const namesGeometry = variable !== "geometry" && variables.includes("geometry");
  const geometry = termIn(relation, "geometry");
  if (namesGeometry && geometry.kinds & LITERALS && !geometry.stored) {
    throw new PeriplusError("unsupported", "?geometry must be a stored geometry literal or its node");
  }
  const asId = (column: Sql = NULL) => sql`TRY_CAST(${column} AS BIGINT)`;
  const geometryColumns = sql`, ${asId(geometry.id)} AS node, ${asId(geometry.row)} AS geometry_rid`;
  const timeColumn = time ? sql`, ${microsecondsOf(termIn(relation, "time"), time.format)} AS time` : sql``;
  return {
    namesGeometry,
    query: await solved.context.stages.distribute(sql`
      SELECT ${asId(id)} AS feature${namesGeometry ? geometryColumns : sql``}${timeColumn}
      FROM ${relation.from} WHERE ${id ?? NULL} IS NOT NULL`),
  };
}

/** Text counts too, if it has the format or else is in ISO 8601. Without a zone it is in UTC. */
function microsecondsOf({ time = NULL, lex = NULL }: Term, format: string | undefined): Sql {
  const text = sql`${lex}::VARCHAR`;
  const written = format
    ? sql`epoch_us(try_strptime(${text}, ${format}))`
    : sql`CASE
        WHEN regexp_matches(${text}, ${":\\d\\d(\\.\\d+)?(Z|[+-][\\d:]+)$"}) THEN epoch_us(TRY_CAST(${text} AS TIMESTAMPTZ))
        WHEN regexp_matches(${text}, ${"^\\d{4}"}) THEN epoch_us(TRY_CAST(${text} AS TIMESTAMP)) END`;
  return sql`coalesce(epoch_us(${time}::TIMESTAMP), ${written})`;
}
