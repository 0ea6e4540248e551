import type { Measurement } from "../harness/timing.ts";
import { figure } from "./units.ts";

export interface Table {
  title: string;
  columns: string[];
  rows: string[][];
}

export interface Chart {
  title: string;
  engines: string[];
  /** Milliseconds for each engine, or null where it did not finish. */
  groups: { label: string; times: (number | null)[] }[];
}

export interface Target {
  work: string;
  measured: string;
  target: string;
  met: boolean;
}

/** What a suite found. A missed target is a result; a failure, such as a wrong answer, voids the run. */
export class Findings {
  readonly targets: Target[] = [];
  readonly tables: Table[] = [];
  readonly charts: Chart[] = [];
  readonly notes: string[] = [];
  readonly failures: string[] = [];
  /** Of the peers that took part. */
  readonly versions: Record<string, string> = {};

  atLeast(work: string, value: number, bound: number, unit = "×"): void {
    this.#target(work, value, unit, `${figure(bound)}${unit} or more`, value >= bound);
  }

  atMost(work: string, value: number, bound: number, unit = "×"): void {
    this.#target(work, value, unit, bound === 0 ? "0" : `${figure(bound)}${unit} or less`, value <= bound);
  }

  table(title: string, columns: string[], rows: string[][]): void {
    this.tables.push({ title, columns, rows });
  }

  fail(message: string): void {
    this.failures.push(message);
  }

  /** Fails the run if an engine failed, or if those that finished differ. */
  checkAgreement(question: string, results: Record<string, Measurement>, rowsOnly = false): void {
    const answers = new Map<string, string>();
    for (const [engine, result] of Object.entries(results)) {
      if (result.status === "failed") this.fail(`${question}: ${engine} failed: ${result.message}`);
      if (result.status !== "done") continue;
      answers.set(engine, `${result.answer.rows} rows${rowsOnly ? "" : ` with digest ${result.answer.digest}`}`);
    }
    if (new Set(answers.values()).size <= 1) return;
    this.fail(`${question}: ${[...answers].map(([engine, answer]) => `${engine} gave ${answer}`).join(", but ")}`);
  }

  #target(work: string, value: number, unit: string, target: string, met: boolean): void {
    this.targets.push({ work, measured: Number.isFinite(value) ? figure(value) + unit : "not measured", target, met });
  }
}
