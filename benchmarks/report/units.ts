import { type Measurement, speedUp } from "../harness/timing.ts";

const MISSING = "–";

export function count(value: number): string {
  return Number.isFinite(value) ? Math.round(value).toLocaleString("en-US") : MISSING;
}

/** Three significant digits, or the whole number if it has more. */
export function figure(value: number): string {
  return value < 100 ? String(Number(value.toPrecision(3))) : count(value);
}

export function duration(ms: number): string {
  return ms >= 1000 ? `${figure(ms / 1000)} s` : `${figure(ms)} ms`;
}

export function size(bytes: number): string {
  if (!Number.isFinite(bytes)) return MISSING;
  return bytes >= 2 ** 30 ? `${figure(bytes / 2 ** 30)} GB` : `${figure(bytes / 2 ** 20)} MB`;
}

export function timeCell(result: Measurement, which: "cold" | "warm" = "warm"): string {
  if (result.status === "done") return duration(result[which]);
  return result.status === "timed out" ? `over ${duration(result.limit)}` : result.status;
}

export function ratioCell(ours: Measurement, theirs: Measurement): string {
  const ratio = speedUp(ours, theirs);
  if (!(ratio > 0)) return MISSING;
  return `${theirs.status === "timed out" ? "over " : ""}${figure(ratio)}×`;
}
