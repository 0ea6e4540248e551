// How the rows of one statement are shared out among its tasks.
import { join } from "node:path";
import {
  and,
  FALSE,
  filesBehind,
  type IdRange,
  isInFocus,
  list,
  name,
  readParquet,
  rowsIn,
  type Sql,
  sql,
  subquery,
  TRUE,
  toSql,
  where,
} from "../../../storage/index.ts";
import type { Partitioning } from "./partitioning.ts";
import { nodesOf, replaced } from "./sql-tree.ts";
import { type ScanStep, stepOf } from "./steps.ts";

/** Beyond this, what a task joins or groups is unlikely to fit a worker's memory. */
const MOST_SHARD_ROWS = 20_000_000;
/** So that a worker that finishes early finds more to do. */
const SHARDS_PER_WORKER = 2;

interface RowGroup {
  ids: IdRange;
  rows: number;
}

/** Those that a scan reads. */
export function rowGroupsOf(scan: Sql, { by }: ScanStep): RowGroup[] {
  return [...nodesOf(scan)]
    .flatMap((node) => filesBehind(node) ?? [])
    .flatMap(({ files, focus }) => files.flatMap((file) => file.zones).filter((zone) => isInFocus(zone, focus)))
    .flatMap(({ [by]: ids, rows }) => (ids ? [{ ids, rows }] : []));
}

/** Ranges of node ids that hold about equal parts of what a statement reads, and together every integer. */
export class Shards {
  readonly count: number;
  /** The first id of each shard but the first. */
  readonly #cuts: number[];

  constructor(statement: Sql, workers: number, shardRows: number) {
    const steps = [...nodesOf(statement)].map((node) => ({ node, step: stepOf(node) }));
    const groups = steps.flatMap(({ node, step }) => (step?.kind === "scan" ? rowGroupsOf(node, step) : []));
    const rows = rowsIn([...groups, ...steps.flatMap(({ step }) => (step?.kind === "files" ? [step] : []))]);
    const useful = Math.min(Math.ceil(rows / shardRows), workers * SHARDS_PER_WORKER);
    const wanted = Math.max(2, useful, Math.ceil(rows / MOST_SHARD_ROWS));
    this.count = wanted > workers ? Math.ceil(wanted / workers) * workers : wanted;
    this.#cuts = cutsThrough(groups, this.count);
  }

  /** The scan of one shard, which names only the files that reach into it. */
  scan(scan: Sql, { by }: ScanStep, shard: number): Sql {
    const [first = -Infinity, end = Infinity] = [this.#cuts[shard - 1], this.#cuts[shard]];
    const inShard = and(
      first > -Infinity ? sql`${name(by)} >= ${first}` : TRUE,
      end < Infinity ? sql`${name(by)} < ${end}` : TRUE,
    );
    return replaced(scan, (node) => {
      const table = filesBehind(node);
      if (!table) return undefined;
      const paths = table.files.map((file) => join(table.folder, file.path));
      const reaches = (at: number) =>
        table.files[at].zones.some(({ [by]: ids }) => ids && ids[0] < end && ids[1] >= first);
      return someOf(paths, reaches, inShard);
    });
  }

  files(paths: readonly string[], shard: number): Sql {
    return someOf(paths, (at) => at % this.count === shard, TRUE);
  }

  /** The number of the shard that a row belongs in. */
  numberOf({ by, columns }: Partitioning): Sql {
    if (by === "range") return this.#search(name(columns[0]), 0, this.count - 1);
    // Equal ids may be of two integer types, whose hashes differ.
    return sql`hash(${list(columns.map((column) => sql`${name(column)}::VARCHAR`))}) % ${this.count}`;
  }

  #search(id: Sql, low: number, high: number): Sql {
    if (low === high) return toSql(low);
    const middle = (low + high) >> 1;
    const [above, below] = [this.#search(id, middle + 1, high), this.#search(id, low, middle)];
    return sql`if(${id} >= ${this.#cuts[middle]}, ${above}, ${below})`;
  }
}

/** Where no file is chosen, the first still tells the columns. */
function someOf(paths: readonly string[], isChosen: (at: number) => boolean, condition: Sql): Sql {
  const chosen = paths.filter((_, at) => isChosen(at));
  const isEmpty = chosen.length === 0;
  return subquery(sql`FROM ${readParquet(isEmpty ? [paths[0]] : chosen)}${where(isEmpty ? FALSE : condition)}`);
}

/** The row groups of different tables overlap, so each counts as a few points spread over its ids. */
const POINTS_PER_GROUP = 4;

function cutsThrough(groups: readonly RowGroup[], count: number): number[] {
  const points = groups
    .flatMap(({ ids: [first, last], rows }) =>
      Array.from({ length: POINTS_PER_GROUP }, (_, at) => ({
        id: first + Math.floor(((last - first + 1) * at) / POINTS_PER_GROUP),
        rows,
      })),
    )
    .sort((a, b) => a.id - b.id);
  const share = rowsIn(points) / count;
  let [at, before] = [0, 0];
  return Array.from({ length: count - 1 }, (_, cut) => {
    while (at < points.length - 1 && before < share * (cut + 1)) before += points[at++].rows;
    return points[at]?.id ?? 0;
  });
}
