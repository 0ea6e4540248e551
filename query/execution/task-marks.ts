// The marks of one file on their way to a task.
import { readFileSync, writeFileSync } from "node:fs";
import type { FileMarks } from "./row-marks.ts";

/** The numbers themselves, or the file that holds them. */
type Numbers = number[] | string;

export interface TaskMarks {
  id: string;
  rows: Numbers;
  nodes?: Numbers;
}

/** So many numbers travel within a task sooner than their file is written. */
const FEW_NUMBERS = 512;

export function marksForTasks({ id, rows, nodes }: FileMarks, scratchPath: () => string): TaskMarks {
  const sent = (numbers: Uint32Array | Float64Array): Numbers => {
    if (numbers.length <= FEW_NUMBERS) return Array.from(numbers);
    const path = scratchPath();
    writeFileSync(path, numbers);
    return path;
  };
  return { id, rows: sent(rows), nodes: nodes && sent(nodes) };
}

export function receivedMarks({ id, rows, nodes }: TaskMarks): FileMarks {
  const contentsOf = (path: string) => new Uint8Array(readFileSync(path)).buffer;
  return {
    id,
    rows: typeof rows === "string" ? new Uint32Array(contentsOf(rows)) : Uint32Array.from(rows),
    nodes: typeof nodes === "string" ? new Float64Array(contentsOf(nodes)) : nodes && Float64Array.from(nodes),
  };
}
