// Loads triples between nodes that have their ids already, so there is nothing to parse or to number.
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
  withTaskSession,
} from "../storage/index.ts";
import { defineTask, runAll } from "../workers/index.ts";
import { extractFor } from "./existing-rows.ts";
import { linkJobs, writeLinks } from "./linking-tables.ts";
import { settingsForSize } from "./load.ts";
import { type LoadSettings, MIN_TABLE_ROWS, partitionBytes } from "./load-settings.ts";
import type { PairFile } from "./pair-writer.ts";
import { type PartitionJob, type WrittenPartition, writeAsPartition } from "./partition-writer.ts";
import { allocateRows, QuadRowsBuilder, ROW_BYTES, type Shape } from "./quad-rows.ts";

export interface NodePairs {
  /** In the order of their subjects. Bit `n` stands for a triple with `predicates[n]`. */
  files: readonly PairFile[];
  /** Those that are used, and the graph, must be in the dictionary. */
  predicates: readonly string[];
  graph: string;
  /** A snapshot with all the triples that the pairs might repeat. A node that it lacks saves looking for them. */
  earlier: Snapshot;
  /** False spares the update of the linking tables. */
  objectsMayHaveGeometries: boolean;
}

interface PairJob extends PartitionJob {
  paths: string[];
  rows: number;
  /** By bit. */
  shapes: Shape[];
}

/** Writes the pairs of one range of subjects as a partition. */
export const writePairs = defineTask<PairJob, WrittenPartition>("loader.write-pairs", async (job) => {
  const rows = new QuadRowsBuilder(allocateRows(job.rows, 0));
  rows.shapes.push(...job.shapes);
  await withTaskSession(async (session) => {
    const pairs = sql`SELECT s::DOUBLE, o::DOUBLE, bits::DOUBLE FROM ${readParquet(job.paths)}`;
    for await (const chunk of session.chunks(pairs)) {
      const [subjects, objects, bits] = [0, 1, 2].map((column) => doublesOf(chunk, column));
      for (let at = 0; at < bits.length; at++) {
        for (let rest = bits[at] | 0; rest !== 0; rest &= rest - 1) {
          rows.add(31 - Math.clz32(rest & -rest), subjects[at], objects[at]);
        }
      }
    }
  });
  return writeAsPartition(job, rows.rows());
});

/** Adds the pairs' triples to the transaction as one new segment. Tells how many the store did not hold. */
export async function loadPairs(
  transaction: Transaction,
  session: Session,
  pairs: NodePairs,
  given: LoadSettings,
): Promise<number> {
  const { snapshot: before, signal } = transaction;
  const total = triplesIn(pairs.files);
  if (total === 0) return 0;
  const settings = settingsForSize(given, total * ROW_BYTES);
  const ids = await findNodes(session, before, [...pairs.predicates, pairs.graph]);
  const shapes = pairs.predicates.map((iri): Shape => {
    const nodes = { predicate: ids.get(iri) ?? 0, graph: ids.get(pairs.graph) ?? 0 };
    return { ...nodes, kind: Kind.iri, type: "", exact: true, crs: "" };
  });
  const segment = await transaction.startSegment();
  const scratch = transaction.scratchFolder();
  let nextRid = before.nextRid;
  const jobs = partitionsOf(pairs.files, partitionBytes(settings, total * ROW_BYTES)).map(
    (files, partition): PairJob => {
      const subjects: IdRange = [files[0].subjects[0], files[files.length - 1].subjects[1]];
      const rows = triplesIn(files);
      nextRid += rows;
      return {
        paths: files.map(({ path }) => path),
        rows,
        shapes,
        store: extractFor(pairs.earlier, subjects),
        segmentName: segment.name,
        partition,
        firstRid: nextRid - rows,
        layout: before.layout,
        minTableRows: settings.minTableRows ?? MIN_TABLE_ROWS,
        scratch,
      };
    },
  );
  let done = 0;
  const onDone = () => settings.onProgress?.({ phase: "writing", fraction: ++done / jobs.length, statements: total });
  const partitions = await runAll(settings.executor, writePairs, jobs, { signal, onDone });
  const tables = partitions.map((partition) => partition.triples);
  const filled = { ...segment, nextRid, triples: tables.flat() };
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

function triplesIn(files: readonly PairFile[]): number {
  return files.reduce((sum, { triples }) => sum + triples, 0);
}

/** A file is about a partition's size, unless many of its pairs were repeats. Such files are taken together. */
function partitionsOf(files: readonly PairFile[], bytes: number): PairFile[][] {
  const partitions: PairFile[][] = [];
  let room = 0;
  for (const file of files.filter(({ triples }) => triples > 0)) {
    const size = file.triples * ROW_BYTES;
    if (size / 2 > room) {
      partitions.push([]);
      room = bytes;
    }
    partitions[partitions.length - 1].push(file);
    room -= size;
  }
  return partitions;
}
