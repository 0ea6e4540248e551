import { rm } from "node:fs/promises";
import {
  dictionaryRows,
  type IdRange,
  mergeStatistics,
  type PredicateStatistics,
  rowsIn,
  type Segment,
  type Snapshot,
  sql,
  subquery,
  type Transaction,
  uniteRanges,
  withTaskSession,
} from "../storage/index.ts";
import { inlineExecutor, runAll, type Task } from "../workers/index.ts";
import { extractFor } from "./existing-rows.ts";
import { linkJobs, writeLinks } from "./linking-tables.ts";
import { type LoadProgress, type LoadSettings, MIN_TABLE_ROWS, partitionBytes } from "./load-settings.ts";
import { numberNodes } from "./numbering.ts";
import { type PartitionJob, type WrittenPartition, writePartition } from "./partition-writer.ts";
import type { QuadSource } from "./quad-source.ts";
import { type Reading, readSources } from "./reading.ts";
import { partitionStarts, type RoutedSlice, type Routing, routeChunk } from "./routing.ts";
import { discardFiles } from "./spent-files.ts";

export interface LoadOutcome extends Omit<Reading, "chunks"> {
  /** Quads that the store did not hold before. */
  added: number;
  addedGeometries: number;
}

/** Input up to this size loads sooner than a worker starts. */
const INLINE_BYTES = 128 * 1024;

export function settingsForSize(settings: LoadSettings, inputBytes: number): LoadSettings {
  return inputBytes <= INLINE_BYTES ? { ...settings, executor: inlineExecutor } : settings;
}

/** Adds the sources' quads to the transaction as one new segment. */
export async function loadSources(
  transaction: Transaction,
  sources: readonly QuadSource[],
  given: LoadSettings,
): Promise<LoadOutcome> {
  const settings = settingsForSize(
    given,
    sources.reduce((sum, source) => sum + source.bytes, 0),
  );
  const scratch = transaction.scratchFolder();
  const reading = await readSources(sources, scratch, settings, transaction);
  const { chunks, ...report } = reading;
  if (chunks.length === 0) return { ...report, added: 0, addedGeometries: 0 };
  const segment = await new SegmentBuilder(transaction, settings, scratch, reading).build();
  await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  const addedGeometries = rowsIn(segment.geometries);
  const added = rowsIn(segment.triples) + addedGeometries;
  if (added > 0) await transaction.addSegment(segment);
  return { ...report, added, addedGeometries };
}

/** The phases that turn chunks into a segment's files. */
class SegmentBuilder {
  readonly #transaction: Transaction;
  readonly #before: Snapshot;
  readonly #settings: LoadSettings;
  readonly #scratch: string;
  readonly #reading: Reading;

  constructor(transaction: Transaction, settings: LoadSettings, scratch: string, reading: Reading) {
    this.#transaction = transaction;
    this.#before = transaction.snapshot;
    this.#settings = settings;
    this.#scratch = scratch;
    this.#reading = reading;
  }

  async build(): Promise<Segment> {
    const { chunks, statements } = this.#reading;
    const segment = await this.#transaction.startSegment();
    const { weights, numbered, ...nodes } = await numberNodes({
      transaction: this.#transaction,
      settings: this.#settings,
      scratch: this.#scratch,
      segmentName: segment.name,
      chunks,
      onProgress: (fraction) => this.#report("numbering", fraction),
    });
    const totalBytes = weights.reduce((sum, block) => sum + block.bytes, 0);
    const starts = partitionStarts(weights, partitionBytes(this.#settings, totalBytes));
    const routings = numbered.map((chunk) => ({ ...chunk, starts }));
    discardFiles(chunks.flatMap((chunk) => [chunk.nodes, chunk.edges]));
    const discardRows = ({ chunk }: Routing) => discardFiles([chunk.rows.path]);
    const routed = (await this.#runPhase("routing", routeChunk, routings, discardRows)).flat();
    const partitions = await this.#runPhase("writing", writePartition, this.#partitionJobs(segment, starts, routed));
    discardFiles(
      new Set([...numbered.map(({ mappingPath }) => mappingPath), ...routed.map(({ slice }) => slice.path)]),
    );
    const filled: Segment = {
      ...segment,
      ...nodes,
      nextRid: this.#before.nextRid + statements,
      blankNodes: chunks.reduce((sum, chunk) => sum + chunk.blankNodes, 0),
      triples: partitions.flatMap((partition) => partition.triples),
      geometries: partitions.flatMap((partition) => partition.geometries),
    };
    const jobs = linkJobs(
      this.#before,
      filled,
      partitions.map((partition) => partition.triples),
    );
    const links = (await this.#runPhase("linking", writeLinks, jobs)).flat();
    return { ...filled, links, predicates: await this.#statistics(filled, partitions) };
  }

  #partitionJobs(segment: Segment, starts: readonly number[], routed: readonly RoutedSlice[]): PartitionJob[] {
    const slicesOf = starts.map((): RoutedSlice["slice"][] => []);
    for (const { partition, slice } of routed) slicesOf[partition].push(slice);
    let nextRid = this.#before.nextRid;
    return slicesOf.map((slices, partition) => {
      const firstRid = nextRid;
      nextRid += rowsIn(slices);
      return {
        store: extractFor(this.#before, [starts[partition], (starts[partition + 1] ?? Number.POSITIVE_INFINITY) - 1]),
        segmentName: segment.name,
        partition,
        slices,
        firstRid,
        layout: this.#before.layout,
        minTableRows: this.#settings.minTableRows ?? MIN_TABLE_ROWS,
        scratch: this.#scratch,
      };
    });
  }

  async #statistics(segment: Segment, partitions: readonly WrittenPartition[]): Promise<PredicateStatistics[]> {
    const parts = partitions.flatMap((partition) => partition.statistics);
    const merged = mergeStatistics(
      parts.map(({ predicate, objects }) => ({ id: predicate, iri: "", objects: [objects] })),
    );
    if (merged.length === 0) return [];
    const ids = merged.map(({ id }) => id);
    const snapshot = this.#before.withSegments([...this.#before.segments, segment]);
    const dictionary = dictionaryRows(snapshot, uniteRanges(ids.map((id): IdRange => [id, id])));
    const named = await withTaskSession((session) =>
      session.rows<{ id: number; text: string }>(sql`
        FROM ${subquery(dictionary)} WHERE id IN (SELECT unnest(${JSON.stringify(ids)}::BIGINT[]))`),
    );
    const iris = new Map(named.map(({ id, text }) => [id, text]));
    return merged.map((predicate) => ({ ...predicate, iri: iris.get(predicate.id) ?? "" }));
  }

  #runPhase<Input, Output>(
    phase: LoadProgress["phase"],
    task: Task<Input, Output>,
    inputs: Input[],
    afterEach?: (input: Input) => void,
  ): Promise<Output[]> {
    let done = 0;
    this.#report(phase, 0);
    const onDone = (input: Input) => {
      afterEach?.(input);
      this.#report(phase, ++done / inputs.length);
    };
    return runAll(this.#settings.executor, task, inputs, { signal: this.#transaction.signal, onDone });
  }

  #report(phase: LoadProgress["phase"], fraction: number): void {
    this.#settings.onProgress?.({ phase, fraction, statements: this.#reading.statements });
  }
}
