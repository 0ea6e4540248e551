// A cluster on this machine: a Redis of its own on a free loopback port, and real worker processes.

import { tmpdir } from "node:os";
import { startRedis } from "../../benchmarks/engines/redis.ts";
import { StartedProcess } from "../../benchmarks/engines/started-process.ts";
import { PROGRAM } from "../built-program.ts";
import { sharedPath } from "./shared-folder.ts";

export function startPeriplus(args: string[], options = {}) {
  return new StartedProcess(process.execPath, [PROGRAM, ...args], options);
}

/** Each worker has one process for tasks, and may use the temporary folder and read the shared one. */
export async function startCluster({ workers: count = 2, timeout = "10s" } = {}) {
  const redis = await startRedis();
  const workers: StartedProcess[] = [];
  const addWorker = async (folders = ["--store", tmpdir(), "--input", sharedPath()], options = {}) => {
    const flags = ["--cluster", redis.url, "--cluster-timeout", timeout, "--workers", "1", ...folders];
    const worker = startPeriplus(["worker", ...flags], options);
    workers.push(worker);
    await worker.prints(/Working for/);
    return worker;
  };
  const stop = async () => {
    await Promise.all(workers.map((worker) => worker.kill()));
    await redis.stop();
  };
  await Promise.all(Array.from({ length: count }, () => addWorker())).catch(async (error) => {
    await stop();
    throw error;
  });
  return { url: redis.url, redis, workers, addWorker, stop };
}
