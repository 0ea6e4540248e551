import type { Executor, RunOptions } from "../workers/index.ts";
import type { ChunkTarget } from "./chunk.ts";
import type { ReadReport } from "./chunk-writer.ts";

/** Something that the loader can read quads from, in pieces that run as tasks. */
export interface QuadSource {
  /** How messages name it. */
  readonly label: string;
  /** Its size on disk, to plan and to show progress by. */
  readonly bytes: number;
  /** Where its triples go that name no graph. */
  readonly graph?: string;
  /** Whether its blank node labels are the store's own, instead of being scoped to it. */
  readonly sharesBlankNodes?: boolean;
  pieces(plan: PiecePlan): AsyncIterable<Piece>;
}

export interface PiecePlan {
  /** About how much input a piece should cover. */
  pieceBytes: number;
  skipErrors: boolean;
  /** A new name for a temporary file. */
  scratchPath(): string;
}

export interface Piece {
  /** Its share of the source's `bytes`. A task's progress counts in the same unit. */
  bytes: number;
  read(executor: Executor, target: ChunkTarget, options: RunOptions): Promise<ReadReport>;
}
