// A SELECT query's rows in a text format: from cached blocks where that pays, and otherwise written by SQL.
import { LRUCache } from "lru-cache";
import { bytesOf, type PackedBytes, type Session, type Snapshot, type Sql } from "../../../storage/index.ts";
import type { Query } from "../../algebra.ts";
import type { OutputTerm, RowSyntax } from "../../results/index.ts";
import {
  type ReadablePairs,
  type SearchPlan,
  type SqlPlan,
  type TextRequest,
  translateToText,
} from "../../translator/index.ts";
import { finalStatement, outputVariables } from "../answers.ts";
import type { Execution } from "../execution.ts";
import { type Batch, batchOf } from "./batch.ts";
import { BlockCache } from "./block-cache.ts";
import { textRows } from "./text-rows.ts";

export interface TextQuestion {
  query: Query;
  /** Equal for two queries only if they are the same. */
  identity: string;
  format(terms: OutputTerm[]): Sql;
  /** Absent for a format that only SQL can write. */
  syntax?: RowSyntax;
}

/** Shares of the store's memory. */
const [BLOCK_SHARE, PLAN_SHARE] = [0.12, 0.02];
/** A generous guess at what a plan holds besides its text and its marks. */
const BYTES_A_PLAN = 256 * 1024;

export class TextAnswers {
  readonly #blocks: BlockCache;
  /** Planning takes several times as long as a small search does. The search itself runs every time. */
  readonly #plans: LRUCache<string, SearchPlan>;
  readonly #openSession: (signal: AbortSignal) => Promise<Session>;
  #plannedFor: Snapshot | undefined;

  constructor(memory: number, openSession: (signal: AbortSignal) => Promise<Session>) {
    this.#blocks = new BlockCache(memory * BLOCK_SHARE);
    this.#plans = new LRUCache({ maxSize: Math.ceil(memory * PLAN_SHARE) });
    this.#openSession = openSession;
  }

  async *rows(execution: Execution, { query, identity, format, syntax }: TextQuestion): AsyncGenerator<PackedBytes> {
    const { session, snapshot, signal, options } = execution.setting;
    const cache = this.#blocks;
    const admits = cache.admission();
    const request = syntax && { variables: outputVariables(query), syntax, capacity: cache.capacity, admits };
    const setting = { cache, signal, openSession: () => this.#openSession(signal) };
    const key = identity + JSON.stringify([syntax?.format, { ...options, signal: undefined }]);
    const known = request && snapshot === this.#plannedFor ? this.#plans.get(key) : undefined;
    const pairs = known && (await execution.stages.spatialJoin(known.search));
    if (request && known && pairs?.rows === known.expected) {
      return yield* textRows(batchesOfPairs(pairs, known), known, request, setting);
    }
    const { context, plan: operation } = await execution.prepare(query);
    const outcome = request
      ? await translateToText(context, operation, request)
      : { kind: "solutions" as const, solutions: await context.translate(operation) };
    if (outcome.kind === "solutions") {
      const statement = await finalStatement(query, { context, relation: outcome.solutions }, (terms) => [
        format(terms),
      ]);
      if (statement) for await (const chunk of session.chunks(statement)) yield bytesOf(chunk, 0);
      return;
    }
    if (outcome.kind === "search" && outcome.isRepeatable) this.#keep(snapshot, key, outcome.plan);
    const starts =
      outcome.kind === "search" ? batchesOfPairs(outcome.pairs, outcome.plan) : batchesOfSql(execution, outcome.plan);
    yield* textRows(starts, outcome.plan, request as TextRequest, setting);
  }

  #keep(snapshot: Snapshot, key: string, plan: SearchPlan): void {
    const [left, right] = [plan.search.left.lastingBytes, plan.search.right.lastingBytes];
    if (left === undefined || right === undefined) return;
    if (snapshot !== this.#plannedFor) this.#plans.clear();
    this.#plannedFor = snapshot;
    this.#plans.set(key, plan, { size: BYTES_A_PLAN + key.length + left + right });
  }
}

async function* batchesOfPairs(pairs: ReadablePairs, { columns }: SearchPlan): AsyncGenerator<Batch> {
  const variables = [...columns.keys()];
  for await (const ids of pairs.read([...columns.values()])) {
    yield { count: ids[0].length, ids: new Map(variables.map((name, at) => [name, ids[at]])), texts: new Map() };
  }
}

async function* batchesOfSql({ setting, stages }: Execution, plan: SqlPlan): AsyncGenerator<Batch> {
  for await (const chunk of setting.session.chunks(await stages.distribute(plan.start))) yield batchOf(chunk, plan);
}
