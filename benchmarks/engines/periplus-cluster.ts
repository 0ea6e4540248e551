import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Redis } from "ioredis";
import { benchPath } from "../data/dataset.ts";
import { startRedis } from "./redis.ts";
import { StartedProcess } from "./started-process.ts";

/** What a piece of work cost the cluster. */
export interface Usage {
  tasks: { name: string; ms: number }[];
  /** What the workers' tasks wrote to files. */
  fileBytes: number;
  redisBytes: number;
}

/** Left free, a lone worker's helper threads would use the idle core, and it would be more than single-threaded. */
function startOnCore(core: number, args: string[]): StartedProcess {
  if (process.platform !== "linux") return new StartedProcess(process.execPath, args);
  return new StartedProcess("taskset", ["--cpu-list", String(core), process.execPath, ...args]);
}

/** A Redis, and on each of these cores a `periplus worker` that runs one single-threaded task at a time. */
export async function startCluster(cores: number[], otherFolders: string[] = []) {
  const redis = await startRedis();
  const cli = fileURLToPath(new URL("../../cli/periplus.cjs", import.meta.url));
  const folders = [benchPath(), ...otherFolders].flatMap((folder) => ["--store", folder]);
  const flags = ["--cluster", redis.url, "--workers", "1", "--memory", "1GB", ...folders];
  const workers = cores.map((core) => startOnCore(core, [...process.execArgv, cli, "worker", ...flags]));
  const stopAll = () => Promise.all(workers.map((worker) => worker.kill())).then(redis.stop);
  await Promise.all(workers.map((worker) => worker.prints(/Working for/))).catch(async (error) => {
    await stopAll();
    throw error;
  });
  const client = new Redis(redis.url);

  const usage = async () => {
    const traffic = (await client.info("stats")).matchAll(/total_net_(?:in|out)put_bytes:(\d+)/g);
    const redisBytes = [...traffic].reduce((sum, [, bytes]) => sum + Number(bytes), 0);
    return { redisBytes, fileBytes: bytesWrittenByChildren(workers.map(({ process }) => process.pid)) };
  };
  return {
    url: redis.url,
    async metered<Value>(work: () => Promise<Value>): Promise<{ value: Value; usage: Usage }> {
      const [before, marks] = [await usage(), workers.map(({ output }) => output.length)];
      const value = await work();
      const after = await usage();
      const log = workers.map(({ output }, at) => output.slice(marks[at])).join("");
      const tasks = [...log.matchAll(/(\S+) done in (\S+) s/g)].map(([, name, time]) => ({ name, ms: +time * 1000 }));
      const [fileBytes, redisBytes] = [after.fileBytes - before.fileBytes, after.redisBytes - before.redisBytes];
      return { value, usage: { tasks, fileBytes, redisBytes } };
    },
    async stop() {
      client.disconnect();
      await stopAll();
    },
  };
}

/** Only Linux tells. */
function bytesWrittenByChildren(parents: (number | undefined)[]): number {
  if (process.platform !== "linux") return Number.NaN;
  const field = (pid: string, file: string, name: string) => {
    try {
      return Number(new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/${file}`, "utf8"))?.[1]);
    } catch {
      // The process has ended meanwhile.
      return 0;
    }
  };
  const children = readdirSync("/proc").filter(
    (pid) => /^\d+$/.test(pid) && parents.includes(field(pid, "status", "PPid")),
  );
  return children.reduce((sum, pid) => sum + field(pid, "io", "wchar"), 0);
}
