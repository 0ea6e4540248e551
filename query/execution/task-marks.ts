// The marks of one file on their way to a task.
import { readFileSync, writeFileSync } from "node:fs";
import type { FileMarks } from "./row-marks.ts";

/** In the alphabet for URLs, since a worker would take a text that starts with a slash for a path. */
type Numbers = { base64: string } | { path: string };

export interface TaskMarks {
  id: string;
  rows: Numbers;
  nodes?: Numbers;
}

/** So many numbers travel within a task sooner than their file is written. */
const FEW_NUMBERS = 2048;

export function marksForTasks({ id, rows, nodes }: FileMarks, scratchPath: () => string): TaskMarks {
  const sent = (numbers: Uint32Array | Float64Array): Numbers => {
    const bytes = Buffer.from(numbers.buffer, numbers.byteOffset, numbers.byteLength);
    if (numbers.length <= FEW_NUMBERS) return { base64: bytes.toString("base64url") };
    const path = scratchPath();
    writeFileSync(path, bytes);
    return { path };
  };
  return { id, rows: sent(rows), nodes: nodes && sent(nodes) };
}

export function receivedMarks({ id, rows, nodes }: TaskMarks): FileMarks {
  const memoryOf = (numbers: Numbers) =>
    new Uint8Array("path" in numbers ? readFileSync(numbers.path) : Buffer.from(numbers.base64, "base64url")).buffer;
  return { id, rows: new Uint32Array(memoryOf(rows)), nodes: nodes && new Float64Array(memoryOf(nodes)) };
}
