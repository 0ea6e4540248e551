import type { AnyTask } from "../workers/index.ts";
import { writeLinks } from "./linking-tables.ts";
import { NUMBERING_TASKS } from "./numbering.ts";
import { writePairs } from "./pair-loading.ts";
import { sortPairRange } from "./pair-sorting.ts";
import { writePartition } from "./partition-writer.ts";
import { readDocument, readLines, readTermColumns } from "./read-tasks.ts";
import { routeChunk } from "./routing.ts";

export type { ChunkTarget } from "./chunk.ts";
export { ChunkWriter } from "./chunk-writer.ts";
export { deleteRows } from "./deletion.ts";
export type { GeometryProblem, GeometryReport } from "./geometry-encoder.ts";
export { contentsOf, headOf, isGzip, lineRanges, wholeLines } from "./input-bytes.ts";
export { checkExpansion } from "./input-limits.ts";
export { expandInput } from "./input-paths.ts";
export { type LoadOutcome, loadSources } from "./load.ts";
export { type LoadProgress, type LoadSettings, type SkippedStatement, taskMemory } from "./load-settings.ts";
export { FAN_IN_OF_LOADS, mergeFrom, mergeWhereDue, writeLines } from "./merging.ts";
export { loadPairs } from "./pair-loading.ts";
export { type SortedPairs, sortPairs } from "./pair-sorting.ts";
export { type PairFile, PairWriter, type SampledPairs } from "./pair-writer.ts";
export type { Piece, QuadSource } from "./quad-source.ts";
export { detectTripleFormat, rdfSource, type TripleFormat } from "./rdf-source.ts";

export const LOADER_TASKS: readonly AnyTask[] = [
  readLines,
  readDocument,
  readTermColumns,
  ...NUMBERING_TASKS,
  routeChunk,
  writePartition,
  writeLinks,
  sortPairRange,
  writePairs,
];
