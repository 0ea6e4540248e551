import {
  doublesOf,
  list,
  name,
  readParquet,
  readScratchIds,
  type Session,
  type Sql,
  sql,
} from "../../storage/index.ts";
import {
  type KeySummary,
  mergeSummaries,
  noted,
  PAIR_COLUMNS,
  type PairColumn,
  type ReadablePairs,
} from "../translator/index.ts";
import { addPairs, type JoinOutcome, PairFile } from "./join-output.ts";
import type { StageSetting } from "./worker-stages.ts";

export interface FinishedTasks {
  jobs: readonly { output: string; withNodes?: boolean }[];
  outcomes: readonly JoinOutcome[];
  /** How many geometries each side has. */
  counts: readonly [left: number, right: number];
  notes: string[];
}

type Setting = Pick<StageSetting, "session" | "scratchPath">;

/** The look-ups that follow stay within the processor's cache for this many. */
const BATCH_PAIRS = 4096;

/** What the tasks of a search have found, in their files and their outcomes. */
export class FoundPairs implements ReadablePairs {
  readonly rows: number;
  readonly left: KeySummary;
  readonly right: KeySummary;
  readonly tasks: number;
  readonly notes: string[];
  readonly #finished: FinishedTasks;
  readonly #setting: Setting;
  #table: Sql | undefined;

  constructor(finished: FinishedTasks, setting: Setting) {
    const { outcomes, counts, notes } = finished;
    this.#finished = finished;
    this.#setting = setting;
    this.rows = outcomes.reduce((sum, { pairs }) => sum + pairs, 0);
    this.left = mergeSummaries(
      outcomes.map(({ left }) => left),
      counts[0],
    );
    this.right = mergeSummaries(
      outcomes.map(({ right }) => right),
      counts[1],
    );
    this.tasks = outcomes.length;
    this.notes = notes;
  }

  get table(): Sql {
    if (this.#table) return this.#table;
    const { jobs, outcomes } = this.#finished;
    const paths = jobs
      .filter((_, at) => outcomes[at].isPacked || outcomes[at].groups?.length)
      .map(({ output }) => output);
    if (outcomes.some(({ few }) => few?.length)) {
      paths.push(this.#setting.scratchPath());
      const file = new PairFile(paths[paths.length - 1], jobs[0].withNodes);
      for (const { few = [] } of outcomes) addPairs(file, few);
      file.close();
    }
    this.#table = noted(readParquet(paths), { kind: "files", paths, rows: this.rows });
    return this.#table;
  }

  async *read(columns: readonly PairColumn[]): AsyncGenerator<Float64Array[]> {
    const { jobs, outcomes } = this.#finished;
    const places = columns.map((column) => PAIR_COLUMNS.indexOf(column));
    const few = ([] as number[]).concat(...outcomes.map((outcome) => outcome.few ?? []));
    yield* inBatches(places.map((place) => columnOf(few, place)));
    for (const [at, { groups, isPacked }] of outcomes.entries()) {
      if (groups) for await (const ids of readScratchIds(jobs[at].output, groups, places)) yield* inBatches(ids);
      if (isPacked) yield* unpacked(this.#setting.session, jobs[at].output, columns);
    }
  }
}

async function* unpacked(
  session: Session,
  path: string,
  columns: readonly PairColumn[],
): AsyncGenerator<Float64Array[]> {
  const ids = list(columns.map((column) => sql`${name(column)}::DOUBLE`));
  for await (const chunk of session.chunks(sql`SELECT ${ids} FROM ${readParquet([path])}`)) {
    yield columns.map((_, at) => doublesOf(chunk, at));
  }
}

function columnOf(few: readonly number[], place: number): Float64Array {
  const ids = new Float64Array(few.length / PAIR_COLUMNS.length);
  for (let row = 0; row < ids.length; row++) ids[row] = few[row * PAIR_COLUMNS.length + place];
  return ids;
}

function* inBatches(columns: readonly Float64Array[]): Generator<Float64Array[]> {
  for (let start = 0; start < columns[0].length; start += BATCH_PAIRS) {
    yield columns.map((ids) => ids.subarray(start, start + BATCH_PAIRS));
  }
}
