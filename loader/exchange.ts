// Numbering is a series of stages, each run on every part of the nodes. An exchange carries rows between them.
import { join } from "node:path";
import {
  type IdRange,
  name,
  readParquet,
  type Session,
  type Sql,
  sql,
  subquery,
  withTaskSession,
  writeOnce,
  writeScratchTable,
} from "../storage/index.ts";
import { defineTask, type Task } from "../workers/index.ts";
import { discardFiles } from "./spent-files.ts";

export interface Exchange {
  readonly session: Session;
  readonly part: number;
  readonly parts: number;
  /** Gives each row to the part that `to` computes from it. */
  send(label: string, rows: Sql, to: Sql): Promise<void>;
  /** The same for rows that are read more than once; without `to` they stay with this part. */
  keep(label: string, rows: Sql, to?: Sql): Promise<void>;
  /** The rows that this part sent or kept. */
  own(label: string): Sql;
  /** The rows that the first `senders` parts, by default all, gave to this one. */
  received(label: string, senders?: number): Sql;
  /** The rows of all parts, for the coordinator. */
  all(label: string): Sql;
  /** For the coordinator: no later stage reads these rows. */
  discard(labels: readonly string[]): void;
}

/** With a single part in a single session nothing has to move, and sending costs no statement. */
export class SessionExchange implements Exchange {
  readonly session: Session;
  readonly part = 0;
  readonly parts = 1;
  readonly #sent = new Map<string, Sql>();

  constructor(session: Session) {
    this.session = session;
  }

  async send(label: string, rows: Sql): Promise<void> {
    this.#sent.set(label, subquery(rows));
  }

  keep(label: string, rows: Sql): Promise<void> {
    return this.session.run(sql`CREATE TEMP TABLE ${name(label)} AS ${rows}`);
  }

  own(label: string): Sql {
    return this.#sent.get(label) ?? subquery(sql`FROM ${name(label)}`);
  }

  received(label: string): Sql {
    return this.own(label);
  }

  all(label: string): Sql {
    return this.own(label);
  }

  /** What was sent lives on in the statements that read it, and what was kept goes with the session. */
  discard(): void {}
}

export interface Place {
  scratch: string;
  part: number;
  parts: number;
}

/**
 * Small row groups, because one is the least that a part can read of another's file. Packing cuts what a whole load
 * writes by a quarter, and on a local disk saves about as much time as it takes.
 */
const EXCHANGED_FILE = { groupRows: 16_384, isPacked: true };

/** For so few receivers, a pass over the rows for each is quicker than a sort. */
const MOST_PASSES = 3;

function byReceiver(rows: Sql, to: Sql, parts: number): Sql {
  const addressed = sql`SELECT *, (${to})::INTEGER AS receiver FROM ${subquery(rows)}`;
  if (parts > MOST_PASSES) return sql`${addressed} ORDER BY receiver`;
  const passes = Array.from({ length: parts }, (_, part) => sql`FROM ${subquery(addressed)} WHERE receiver = ${part}`);
  return passes.reduce((all, pass) => sql`${all} UNION ALL ${pass}`);
}

/** Each part writes one file for each label, in the order of the receivers, who skip the row groups of the others. */
export class FileExchange implements Exchange {
  readonly session: Session;
  readonly part: number;
  readonly parts: number;
  readonly #scratch: string;

  constructor(session: Session, { scratch, part, parts }: Place) {
    this.session = session;
    this.part = part;
    this.parts = parts;
    this.#scratch = scratch;
  }

  send(label: string, rows: Sql, to: Sql): Promise<void> {
    return this.keep(label, rows, to);
  }

  async keep(label: string, rows: Sql, to?: Sql): Promise<void> {
    const addressed = to ? byReceiver(rows, to, this.parts) : rows;
    await writeOnce(this.#path(label, this.part), (draft) =>
      writeScratchTable(this.session, draft, addressed, EXCHANGED_FILE),
    );
  }

  own(label: string): Sql {
    return subquery(sql`FROM ${readParquet([this.#path(label, this.part)])}`);
  }

  received(label: string, senders = this.parts): Sql {
    return subquery(sql`SELECT * EXCLUDE (receiver) FROM ${this.all(label, senders)} WHERE receiver = ${this.part}`);
  }

  all(label: string, senders = this.parts): Sql {
    return readParquet(this.#paths(label, senders));
  }

  discard(labels: readonly string[]): void {
    discardFiles(labels.flatMap((label) => this.#paths(label, this.parts)));
  }

  #paths(label: string, senders: number): string[] {
    return Array.from({ length: senders }, (_, part) => this.#path(label, part));
  }

  #path(label: string, part: number): string {
    return join(this.#scratch, `${label}-${part}.parquet`);
  }
}

export interface Stage<Input, Output> {
  run(exchange: Exchange, input: Input): Promise<Output>;
  task: Task<Place & { input: Input }, Output>;
}

export function defineStage<Input, Output>(taskName: string, run: Stage<Input, Output>["run"]): Stage<Input, Output> {
  const task = defineTask(taskName, ({ input, ...place }: Place & { input: Input }) =>
    withTaskSession((session) => run(new FileExchange(session, place), input)),
  );
  return { run, task };
}

/** Splits a range of numbers evenly. */
export function evenRanges([first, last]: IdRange, parts: number): IdRange[] {
  const step = Math.ceil((last - first + 1) / parts);
  return Array.from({ length: parts }, (_, part) => [
    first + part * step,
    Math.min(last, first + (part + 1) * step - 1),
  ]);
}

/** Which of the even ranges of the numbers below `limit` holds a value. */
export function rangeOf(value: Sql, limit: number, parts: number): Sql {
  return sql`${value} // ${Math.ceil(limit / parts)}`;
}
