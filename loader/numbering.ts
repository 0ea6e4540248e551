// Gives every node of every chunk its id. On a cluster each stage is a task for each part, and none sees all nodes.
// On one machine there is a single part, in one DuckDB that uses all cores and spills to disk.
import { join } from "node:path";
import {
  type DictionaryFile,
  dictionaryFiles,
  type LookupFile,
  overlap,
  rowsIn,
  sql,
  type Transaction,
} from "../storage/index.ts";
import { type AnyTask, runAll } from "../workers/index.ts";
import type { ChunkFiles } from "./chunk.ts";
import { batchesOf } from "./chunk-batches.ts";
import { withCoordinatorSession } from "./coordinator-database.ts";
import { type Exchange, evenRanges, FileExchange, SessionExchange, type Stage } from "./exchange.ts";
import { type LoadSettings, taskMemory } from "./load-settings.ts";
import {
  gatherNodes,
  hashesOf,
  type Outline,
  recogniseNodes,
  scatterMentions,
  spreadPlaces,
} from "./node-gathering.ts";
import { chooseOrder, sampleNodes } from "./node-order.ts";
import { distributeNodes, indexNodes, rankNodes } from "./node-ranking.ts";
import { ROW_BYTES } from "./quad-rows.ts";
import { discardFiles } from "./spent-files.ts";

const STAGES = [
  scatterMentions,
  gatherNodes,
  recogniseNodes,
  spreadPlaces,
  sampleNodes,
  distributeNodes,
  rankNodes,
  indexNodes,
];
export const NUMBERING_TASKS: readonly AnyTask[] = STAGES.map(({ task }) => task);

/** What DuckDB holds for a node with an IRI of ordinary length while it groups or sorts them. */
const BYTES_PER_NODE = 400;
const MOST_NODES_PER_PART = 2 ** 23;
const FEWEST_NODES_PER_PART = 2 ** 15;

export interface Numbering {
  nextId: number;
  dictionary: DictionaryFile[];
  lookup: LookupFile[];
  /** The bytes of triples by subject, for runs of ids in their order. */
  weights: { firstId: number; bytes: number }[];
  numbered: NumberedChunk[];
}

export interface NumberedChunk {
  chunk: ChunkFiles;
  /** What its keys across chunks are made from. */
  chunkNumber: number;
  /** A file that has the (key, id) of all its nodes. */
  mappingPath: string;
}

export interface NumberingJob {
  transaction: Transaction;
  settings: LoadSettings;
  scratch: string;
  segmentName: string;
  chunks: readonly ChunkFiles[];
  onProgress(fraction: number): void;
}

/** Writes the new nodes to the segment's dictionary and lookup files. */
export function numberNodes(job: NumberingJob): Promise<Numbering> {
  const { settings, scratch, transaction } = job;
  return withCoordinatorSession(settings, scratch, transaction.signal, (session) => {
    const exchange = settings.executor.isRemote
      ? new FileExchange(session, { scratch, part: 0, parts: partCount(job) })
      : new SessionExchange(session);
    return new Numberer(job, exchange).run();
  });
}

/** As many as fit a worker's memory and give every worker the same number, unless that makes them tiny. */
function partCount({ settings, chunks }: NumberingJob): number {
  const { concurrency } = settings.executor;
  const mentions = chunks.reduce((sum, chunk) => sum + chunk.nodeCount, 0);
  const most = Math.min(taskMemory(settings) / BYTES_PER_NODE, MOST_NODES_PER_PART);
  const fewest = Math.min(FEWEST_NODES_PER_PART, (settings.partitionBytes ?? Number.POSITIVE_INFINITY) / ROW_BYTES);
  return Math.min(Math.ceil(mentions / most / concurrency) * concurrency, Math.ceil(mentions / fewest));
}

class Numberer {
  readonly #job: NumberingJob;
  readonly #exchange: Exchange;
  readonly #batches: ChunkFiles[][];
  readonly #outline: Outline;

  constructor(job: NumberingJob, exchange: Exchange) {
    this.#job = job;
    this.#exchange = exchange;
    const { chunks, transaction } = job;
    this.#batches = batchesOf(chunks, exchange.parts);
    this.#outline = {
      batches: this.#batches.length,
      chunksPerBatch: this.#batches.reduce((most, { length }) => Math.max(most, length), 0),
      hasAliases: chunks.length > 1,
      hasTimes: chunks.some((chunk) => chunk.hasTimes),
      spreads: chunks.length > 1 && chunks.some((chunk) => chunk.edgeCount > 0),
      hasOldNodes: transaction.snapshot.segments.some((segment) => segment.lookup.length > 0),
      firstId: transaction.snapshot.nextId,
    };
  }

  async run(): Promise<Numbering> {
    const { transaction, segmentName, scratch } = this.#job;
    const { firstId, chunksPerBatch } = this.#outline;
    await this.#gather();
    const timed = await this.#runStage(sampleNodes, () => ({}));
    const order = await chooseOrder(
      this.#exchange,
      timed.reduce((sum, count) => sum + count),
    );
    const sent = (await this.#runStage(distributeNodes, () => order)).flat();
    this.#exchange.discard(["mentions", "doubtful", "grouped", "edges", "offers"]);
    const destination = { folder: transaction.snapshot.folder, segmentName };
    const startOf = (range: number) => firstId + rowsIn(sent.filter(({ part }) => part < range));
    const dictionary = (await this.#runStage(rankNodes, (at) => ({ ...destination, rangeStart: startOf(at) }))).flat();
    this.#exchange.discard(["new-nodes"]);
    const nextId = firstId + rowsIn(dictionary);
    const mappingOf = (batch: number) => join(scratch, `mapping-${batch}.parquet`);
    const lookup = await this.#runStage(indexNodes, (part) => ({ ...destination, nextId, output: mappingOf(part) }));
    this.#exchange.discard(["old-ids", "new-ids", "hashes"]);
    const weights = await this.#exchange.session.rows<Numbering["weights"][number]>(sql`
      SELECT min(id) AS "firstId", sum(weight)::BIGINT AS bytes FROM ${this.#exchange.all("weights")}
      GROUP BY block ORDER BY 1`);
    const numbered = this.#batches.flatMap((chunks, batch) =>
      chunks.map((chunk, at) => ({ chunk, chunkNumber: batch * chunksPerBatch + at, mappingPath: mappingOf(batch) })),
    );
    return { nextId, dictionary, lookup: lookup.flat(), weights, numbered };
  }

  async #gather(): Promise<void> {
    const { snapshot } = this.#job.transaction;
    const { batches, hasOldNodes, spreads, firstId } = this.#outline;
    const { parts } = this.#exchange;
    const filesOfBatch = (batch: number) => {
      const chunks = this.#batches[batch];
      return { nodes: chunks.map(({ nodes }) => nodes), edges: chunks.map(({ edges }) => edges) };
    };
    await this.#runStage(scatterMentions, filesOfBatch, batches);
    // Within one session, the mentions are read from the chunks' files to the end.
    if (this.#job.settings.executor.isRemote) discardFiles(this.#job.chunks.map(({ nodes }) => nodes));
    const lookup = snapshot.segments.flatMap((segment) => segment.lookup);
    await this.#runStage(gatherNodes, (part) => ({
      lookup: lookup.filter(({ hashes }) => overlap(hashes, hashesOf({ part, parts }))).map((f) => snapshot.pathOf(f)),
    }));
    if (hasOldNodes) {
      const oldIds = evenRanges([0, firstId - 1], parts);
      await this.#runStage(recogniseNodes, (part) => ({
        dictionary: dictionaryFiles(snapshot)
          .filter(({ ids }) => overlap(ids, oldIds[part]))
          .map((file) => snapshot.pathOf(file)),
      }));
    }
    if (spreads) await this.#runStage(spreadPlaces, () => ({}));
  }

  async #runStage<Input, Output>(
    stage: Stage<Outline & Input, Output>,
    inputOf: (part: number) => Input,
    count = this.#exchange.parts,
  ): Promise<Output[]> {
    const { settings, scratch, transaction, onProgress } = this.#job;
    const { parts } = this.#exchange;
    onProgress(NUMBERING_TASKS.findIndex(({ name }) => name === stage.task.name) / STAGES.length);
    const inputs = Array.from({ length: count }, (_, part) => ({ ...this.#outline, ...inputOf(part) }));
    if (!settings.executor.isRemote) return [await stage.run(this.#exchange, inputs[0])];
    const jobs = inputs.map((input, part) => ({ scratch, part, parts, input }));
    return runAll(settings.executor, stage.task, jobs, { signal: transaction.signal });
  }
}
