// Loads triples between nodes that have their ids already, so there is nothing to parse or to number.
import { join } from "node:path";
import { Kind } from "../rdf/index.ts";
import {
  doublesOf,
  findNodes,
  type IdRange,
  mergeStatistics,
  readParquet,
  rowsIn,
  type Session,
  type Snapshot,
  sql,
  type Transaction,
  within,
  withTaskSession,
} from "../storage/index.ts";
import { defineTask, runAll } from "../workers/index.ts";
import { extractFor } from "./existing-rows.ts";
import { linkJobs, writeLinks } from "./linking-tables.ts";
import { settingsForSize } from "./load.ts";
import { type LoadSettings, MIN_TABLE_ROWS, partitionBytes } from "./load-settings.ts";
import { type PartitionJob, type WrittenPartition, writePartition } from "./partition-writer.ts";
import { allocateRows, QuadRowsBuilder, ROW_BYTES, type Shape } from "./quad-rows.ts";
import { partitionStarts } from "./routing.ts";
import { writeRows } from "./row-files.ts";

export interface NodePairs {
  /** A Parquet file of (s, o, bits) in the order of `s`. Bit `n` stands for a triple with `predicates[n]`. */
  path: string;
  /** Those that are used, and the graph, must be in the dictionary. */
  predicates: readonly string[];
  graph: string;
  /** A snapshot with all the triples that the pairs might repeat. A node that it lacks saves looking for them. */
  earlier: Snapshot;
  /** False spares the update of the linking tables. */
  objectsMayHaveGeometries: boolean;
}

interface PairJob extends Omit<PartitionJob, "slices"> {
  path: string;
  subjects: IdRange;
  rows: number;
  /** By bit. */
  shapes: Shape[];
}

const WEIGHED_BLOCKS = 2 ** 14;

/** Routes the pairs of one range of subjects to their partition, and writes that. */
export const writePairs = defineTask<PairJob, WrittenPartition>("loader.write-pairs", async (job, context) => {
  const rows = new QuadRowsBuilder(allocateRows(job.rows, 0));
  rows.shapes.push(...job.shapes);
  await withTaskSession(async (session) => {
    const pairs = sql`
      SELECT s::DOUBLE, o::DOUBLE, bits::DOUBLE FROM ${readParquet([job.path])} WHERE ${within(sql`s`, job.subjects)}`;
    for await (const chunk of session.chunks(pairs)) {
      const [subjects, objects, bits] = [0, 1, 2].map((column) => doublesOf(chunk, column));
      for (let at = 0; at < bits.length; at++) {
        for (let rest = bits[at] | 0; rest !== 0; rest &= rest - 1) {
          rows.add(31 - Math.clz32(rest & -rest), subjects[at], objects[at]);
        }
      }
    }
  });
  const slices = writeRows(join(job.scratch, `pairs-${job.partition}`), [rows.rows()]);
  return writePartition.run({ ...job, slices }, context);
});

/** Adds the pairs' triples to the transaction as one new segment. Tells how many the store did not hold. */
export async function loadPairs(
  transaction: Transaction,
  session: Session,
  pairs: NodePairs,
  given: LoadSettings,
): Promise<number> {
  const { snapshot: before, signal } = transaction;
  const blocks = await session.rows<{ firstId: number; rows: number }>(sql`
    SELECT min(s) AS "firstId", sum(bit_count(bits))::BIGINT AS "rows" FROM ${readParquet([pairs.path])}
    GROUP BY s // ${Math.ceil(before.nextId / WEIGHED_BLOCKS)} ORDER BY 1`);
  const total = rowsIn(blocks);
  if (total === 0) return 0;
  const settings = settingsForSize(given, total * ROW_BYTES);
  const ids = await findNodes(session, before, [...pairs.predicates, pairs.graph]);
  const shapes = pairs.predicates.map((iri): Shape => {
    const nodes = { predicate: ids.get(iri) ?? 0, graph: ids.get(pairs.graph) ?? 0 };
    return { ...nodes, kind: Kind.iri, type: "", exact: true, crs: "" };
  });
  const segment = await transaction.startSegment();
  const scratch = transaction.scratchFolder();
  const weights = blocks.map(({ firstId, rows }) => ({ firstId, bytes: rows * ROW_BYTES }));
  const starts = partitionStarts(weights, partitionBytes(settings, total * ROW_BYTES));
  const jobs = starts.map((first, partition): PairJob => {
    const subjects: IdRange = [first, (starts[partition + 1] ?? before.nextId) - 1];
    const rowsBelow = (id: number) => rowsIn(blocks.filter(({ firstId }) => firstId < id));
    return {
      path: pairs.path,
      subjects,
      rows: rowsBelow(subjects[1] + 1) - rowsBelow(first),
      shapes,
      store: extractFor(pairs.earlier, subjects),
      segmentName: segment.name,
      partition,
      firstRid: before.nextRid + rowsBelow(first),
      layout: before.layout,
      minTableRows: settings.minTableRows ?? MIN_TABLE_ROWS,
      scratch,
    };
  });
  let done = 0;
  const onDone = () => settings.onProgress?.({ phase: "writing", fraction: ++done / jobs.length, statements: total });
  const partitions = await runAll(settings.executor, writePairs, jobs, { signal, onDone });
  const tables = partitions.map((partition) => partition.triples);
  const filled = { ...segment, nextRid: before.nextRid + total, triples: tables.flat() };
  if (filled.triples.length === 0) return 0;
  const linking = pairs.objectsMayHaveGeometries ? linkJobs(before, filled, tables) : [];
  const links = (await runAll(settings.executor, writeLinks, linking, { signal })).flat();
  const iris = new Map([...ids].map(([iri, id]) => [id, iri]));
  const statistics = partitions
    .flatMap((partition) => partition.statistics)
    .map(({ predicate, objects }) => ({ id: predicate, iri: iris.get(predicate) ?? "", objects: [objects] }));
  await transaction.addSegment({ ...filled, links, predicates: mergeStatistics(statistics) });
  return rowsIn(filled.triples);
}
