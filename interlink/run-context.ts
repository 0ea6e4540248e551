import type { Session } from "../storage/index.ts";
import type { Executor } from "../workers/index.ts";
import type { Job } from "./jobs.ts";
import type { LinkProgress } from "./options.ts";
import type { Part } from "./parts.ts";
import type { Criteria } from "./plan.ts";

/** What the phases of one run share. */
export interface RunContext {
  source: Part[];
  target: Part[];
  criteria: Criteria;
  jobs: Job[];
  executor: Executor;
  /** For the steps that see all pairs at once, which DuckDB spills to disk. */
  session: Session;
  /** How many bytes of geometries each worker may keep open. */
  cacheBytes: number;
  /** When the run began, by `Date.now`. */
  startedAt: number;
  signal?: AbortSignal;
  scratchPath(): string;
  report(phase: LinkProgress["phase"], fraction: number): void;
}
