// Sorts pairs on the workers, a range of subjects at a time, so that no process sees them all.
import { basename, dirname } from "node:path";
import {
  type IdRange,
  readParquet,
  type StoredFile,
  sealFile,
  sql,
  subquery,
  within,
  withTaskSession,
  writeOnce,
} from "../storage/index.ts";
import { defineTask, runAll } from "../workers/index.ts";
import { settingsForSize } from "./load.ts";
import { type LoadSettings, partitionBytes } from "./load-settings.ts";
import type { PairFile, SampledPairs } from "./pair-writer.ts";
import { ROW_BYTES } from "./quad-rows.ts";
import { partitionStarts } from "./routing.ts";
import { discardFiles } from "./spent-files.ts";

/** Has each pair once, in the order of (s, o). */
export interface SortedPairs extends PairFile {
  /** How many pairs have each set of bits. */
  tallies: { bits: number; pairs: number }[];
  /** If it is to be kept: it is then on the disk, with this size and checksum. */
  seal?: Omit<StoredFile, "path">;
}

export interface PairSorting {
  files: readonly SampledPairs[];
  /** A pair may stand in several rows, whose bits are then united. */
  repeats: boolean;
  /** The sorted files will outlive the transaction. */
  areKept: boolean;
  signal?: AbortSignal;
  scratchPath(): string;
}

interface SortJob {
  inputs: string[];
  subjects: IdRange;
  repeats: boolean;
  isKept: boolean;
  path: string;
}

const NO_PAIRS = subquery(sql`SELECT 0::BIGINT AS s, 0::BIGINT AS o, 0 AS bits WHERE FALSE`);

export const sortPairRange = defineTask<SortJob, SortedPairs>("loader.sort-pairs", (job) =>
  withTaskSession(async (session) => {
    const { inputs, subjects, repeats, isKept, path } = job;
    const found = sql`FROM ${inputs.length > 0 ? readParquet(inputs) : NO_PAIRS} WHERE ${within(sql`s`, subjects)}`;
    const pairs = repeats ? sql`SELECT s, o, bit_or(bits) AS bits ${found} GROUP BY s, o` : found;
    await writeOnce(path, (draft) =>
      session.run(sql`
        COPY (${pairs} ORDER BY s, o) TO ${draft} (
          FORMAT parquet, PARQUET_VERSION v2, COMPRESSION zstd, COMPRESSION_LEVEL 1, DICTIONARY_SIZE_LIMIT 0
        )`),
    );
    const groups = await session.rows<{ bits: number; pairs: number; each: number }>(sql`
      SELECT bits, count(*) AS pairs, bit_count(bits) AS "each" FROM ${readParquet([path])} GROUP BY bits`);
    const triples = groups.reduce((sum, { pairs, each }) => sum + pairs * each, 0);
    const tallies = groups.map(({ bits, pairs }) => ({ bits, pairs }));
    return {
      path,
      subjects,
      triples,
      tallies,
      seal: isKept ? await sealFile(dirname(path), basename(path)) : undefined,
    };
  }),
);

/** Replaces the files by one or more, in the order of their subjects, each with about a partition's worth of triples. */
export async function sortPairs({ files, repeats, areKept, signal, scratchPath }: PairSorting, given: LoadSettings) {
  const bytes = files.reduce((sum, { triples }) => sum + triples * ROW_BYTES, 0);
  const settings = settingsForSize(given, bytes);
  const jobs = rangesOf(files, partitionBytes(settings, bytes)).map(([first, last]): SortJob => {
    const inputs = files.filter(({ subjects }) => subjects[0] <= last && subjects[1] >= first).map(({ path }) => path);
    return { inputs, subjects: [first, last], repeats, isKept: areKept, path: scratchPath() };
  });
  const sorted = await runAll(settings.executor, sortPairRange, jobs, { signal });
  discardFiles(files.map(({ path }) => path));
  return sorted;
}

function rangesOf(files: readonly SampledPairs[], rangeBytes: number): IdRange[] {
  const weights = files
    .flatMap(({ sample, triples }) =>
      sample.map((firstId) => ({ firstId, bytes: (triples * ROW_BYTES) / sample.length })),
    )
    .sort((a, b) => a.firstId - b.firstId);
  // A subject with more triples than a range should hold is chosen as a start several times.
  const starts = [...new Set(partitionStarts(weights, rangeBytes))];
  const end = files.reduce((most, { subjects }) => Math.max(most, subjects[1]), 0) + 1;
  return starts.map((first, at) => [first, (starts[at + 1] ?? end) - 1]);
}
