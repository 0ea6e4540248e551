// What the translator asks of whoever runs the query. Each request is a stage, whose size then guides the next.

import type { BlankNode, Literal, NamedNode } from "@rdfjs/types";
import type { Box, NearestOptions, RowChoice, SpatialTest } from "../../geometry/index.ts";
import { type IdRange, type Sql, uniteRanges } from "../../storage/index.ts";
import type { AltitudeTest } from "../comparisons.ts";
import type { Negation } from "../spatial-conditions.ts";

/** An expression that workers evaluate in JavaScript: geometry functions, and the few built-ins that DuckDB lacks. */
export type Program =
  | { kind: "input"; index: number }
  | { kind: "constant"; lex: string; type: string }
  | { kind: "call"; name: string; args: Program[] };

/** The `type` of a node, for a program. An unbound input has the empty type. */
export const NODE_TYPE = "node";

export interface Computation {
  program: Program;
  /** A query with a `key`, and for each input n `row_n` (-1 unless a stored geometry), `lex_n` and `type_n`. */
  inputs?: Sql;
  inputCount: number;
  /** The inputs are sorted by key, and the program's outermost call is an aggregate over those with one key. */
  aggregates?: boolean;
}

export interface StageResult {
  /** What can stand after FROM. */
  table: Sql;
  rows: number;
}

/** Lists row ids, of which those count whose next columns hold ids that the queries of `members` list. */
export interface Listing {
  query: Sql;
  members: readonly Sql[];
}

export type GeometrySource =
  /** Every stored geometry of these predicates: no SQL runs. */
  | { kind: "index"; predicates: readonly number[]; ranges?: readonly IdRange[] }
  /** The stored geometries whose row ids a query lists. */
  | { kind: "rows"; query: Sql }
  /** The same for patterns that read only the store, so that the marks stay true for as long as `key` does. */
  | {
      kind: "marked";
      key: string;
      listing(): Promise<Listing>;
      /** Pairs also get the second column, as `left_node` or `right_node`. */
      withNodes: boolean;
    }
  | ({ kind: "computed" } & Computation);

/** One side of a spatial join, ready for the workers. Stored geometries go by row id, computed ones by key. */
export interface Geometries {
  count: number;
  boxes: readonly Box[];
  /** A spatial join leaves out those that fail one of these. */
  altitudes?: readonly AltitudeTest[];
  /** Of marked ones: no geometry that takes part was listed twice. */
  isEachListedOnce?: boolean;
  /** Of marked ones: the listing's rows that passed, as `column_0` and so on, if they are few. */
  listed?(): StageResult;
  /** The memory that they hold, if later queries of the same snapshot can use them too. */
  lastingBytes?: number;
}

export interface Pairs extends StageResult {
  /** The table's columns are `left_key` and `right_key`; these cover their values. */
  left: KeySummary;
  right: KeySummary;
}

export const PAIR_COLUMNS = ["left_key", "right_key", "left_node", "right_node"] as const;
export type PairColumn = (typeof PAIR_COLUMNS)[number];

export interface ReadablePairs extends Pairs {
  /** Some thousand pairs at a time, without SQL. */
  read(columns: readonly PairColumn[]): AsyncIterable<Float64Array[]>;
}

/** A spatial selection or join. */
export interface Search {
  title: string;
  left: Geometries;
  right: Geometries;
  test: SpatialTest;
}

export interface KeySummary {
  ranges: IdRange[];
  /** Cover the keys' nodes, where the side has them. */
  nodes?: IdRange[];
  distinct: number;
}

/** Solutions whose keys count from 0 in the order of their times. */
export interface TimedSide {
  computation: Computation;
  /** (key, time) in that order, the time in milliseconds. */
  times: Sql;
}

export function mergeSummaries(summaries: readonly KeySummary[], most = Number.POSITIVE_INFINITY): KeySummary {
  const distinct = summaries.reduce((sum, summary) => sum + summary.distinct, 0);
  const nodes = summaries.flatMap((summary) => summary.nodes ?? []);
  return {
    ranges: uniteRanges(summaries.flatMap(({ ranges }) => ranges)),
    nodes: nodes.length > 0 ? uniteRanges(nodes) : undefined,
    distinct: Math.min(most, distinct),
  };
}

/** The table's one column is `key`. */
export interface Keys extends StageResult {
  summary: KeySummary;
}

export interface NearestRequest extends Omit<NearestOptions, "within"> {
  /** The k nearest pairs of all, rather than those of each origin. */
  overall?: boolean;
  /** A query for the keys, as doubles, of the only origins to search from. */
  only?: Sql;
}

export interface Stages {
  /** The (left_key, right_key) that pass the test, and whose left time less the right one is within `gap`. */
  timedJoin(title: string, left: TimedSide, right: TimedSide, test: SpatialTest, gap: IdRange): Promise<StageResult>;
  /** Ids for those IRIs and blank nodes that the store knows. */
  findNodes(texts: readonly string[]): Promise<ReadonlyMap<string, number>>;
  /** Has the workers run what they can of a query that names its columns, and gives the query for the rest. */
  distribute(query: Sql): Promise<Sql>;
  materialise(title: string, query: Sql): Promise<StageResult>;
  /** For each column of a small table, ranges that cover its ids. */
  idRanges(table: Sql, columns: readonly Sql[]): Promise<IdRange[][]>;
  /** The table has `key`, `lex`, `type`, `kind`, `num` and `micros`, and no row where the program fails. */
  compute(title: string, computation: Computation): Promise<StageResult>;
  geometries(title: string, source: GeometrySource): Promise<Geometries>;
  spatialJoin(search: Search): Promise<ReadablePairs>;
  antiJoin(title: string, left: Geometries, right: Geometries, negation: Negation): Promise<Pairs>;
  /** The origins are on the left of the pairs. All that tie with the last are among them. */
  nearest(title: string, origins: Geometries, targets: Geometries, request: NearestRequest): Promise<Pairs>;
  keysOf(title: string, geometries: Geometries, choice: RowChoice): Promise<Keys>;
  fewRows<Row>(title: string, query: Sql): Promise<Row[]>;
  /** When `silent`, a failure gives one empty solution. */
  service(endpoint: string, query: string, silent: boolean): Promise<Map<string, NamedNode | BlankNode | Literal>[]>;
}
