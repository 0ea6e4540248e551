import type { Dataset } from "../data/dataset.ts";
import type { Findings } from "./findings.ts";
import { count, duration, figure, size } from "./units.ts";

export interface Load {
  engine: string;
  dataset: Dataset;
  ms: number;
  /** Bytes of memory. */
  peak: number;
  /** Absent for a store in memory. */
  storeBytes?: number;
}

export function triplesPerSecond({ dataset, ms }: Load): number {
  return (dataset.triples * 1000) / ms;
}

export function bytesPerTriple({ dataset, storeBytes = Number.NaN }: Load): number {
  return storeBytes / dataset.triples;
}

export function tabulateLoads(findings: Findings, loads: Load[]): void {
  findings.table(
    "Loading",
    ["Engine", "Triples", "Input", "Time", "Triples a second", "Peak memory", "Store", "Bytes a triple"],
    loads.map((load) => [
      load.engine,
      count(load.dataset.triples),
      size(load.dataset.bytes),
      duration(load.ms),
      count(triplesPerSecond(load)),
      size(load.peak),
      size(load.storeBytes ?? Number.NaN),
      figure(bytesPerTriple(load)),
    ]),
  );
}
