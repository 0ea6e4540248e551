import { readFileSync } from "node:fs";

const SAMPLE_EVERY_MS = 100;

/**
 * The most resident memory, in bytes, that a process and its descendants held together while `work` ran.
 * Pages that they share count once for each, so the figure errs on the high side. It needs Linux, and is NaN elsewhere.
 */
export async function withPeakMemory<Value>(pid: number, work: () => Promise<Value>) {
  let peak = treeBytes(pid);
  const sample = () => {
    peak = Math.max(peak, treeBytes(pid));
  };
  const timer = setInterval(sample, SAMPLE_EVERY_MS);
  const value = await work().finally(() => clearInterval(timer));
  sample();
  return { value, peak: peak || Number.NaN };
}

function treeBytes(pid: number): number {
  try {
    const kilobytes = /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0;
    return childrenOf(pid).reduce((sum, child) => sum + treeBytes(child), Number(kilobytes) * 1024);
  } catch {
    // The process has just ended.
    return 0;
  }
}

/** Node starts processes from its main thread. Asking every thread would take a tenth of a core from the engine. */
function childrenOf(pid: number): number[] {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g)?.map(Number) ?? [];
}
