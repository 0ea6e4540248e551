// A cluster on this machine: a Redis of its own on a free loopback port, and real worker processes.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { sharedPath } from "./shared-folder.ts";

const SOURCES = ["--import", import.meta.resolve("tsx"), join(import.meta.dirname, "../../cli/main.ts")];

/** A process in a group of its own, with everything that it has printed. */
export class Started {
  readonly process: ChildProcess;
  readonly exited: Promise<number | null>;
  output = "";

  constructor(command: string, args: string[], options = {}) {
    this.process = spawn(command, args, { ...options, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream.on("data", (text) => {
        this.output += text;
        this.process.emit("output");
      });
    }
    this.exited = once(this.process, "close").then(([code]) => code);
  }

  /** Waits until it prints this, from now on or from an earlier place in its output. */
  async prints(pattern: RegExp, from = this.output.length) {
    const ended = this.exited.then(() => "ended");
    while (!pattern.test(this.output.slice(from))) {
      const event = await Promise.race([once(this.process, "output"), ended]);
      if (event === "ended") throw new Error(`It ended before it printed ${pattern}:\n${this.output}`);
    }
  }

  /** Signals it and its children. */
  signal(name: NodeJS.Signals) {
    try {
      process.kill(-this.process.pid, name);
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  }

  async kill() {
    if (this.process.exitCode === null && this.process.signalCode === null) this.signal("SIGKILL");
    await this.exited;
  }
}

export function startPeriplus(args: string[], options = {}) {
  return new Started(process.execPath, [...SOURCES, ...args], options);
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as { port: number };
  await once(server.close(), "close");
  return port;
}

/** It keeps nothing on disk, so a restart loses every job. */
export async function startRedis(flagsFor = (port: number) => ["--port", String(port)]) {
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), "periplus-redis-"))];
  let server: Started;
  const start = () => {
    server = new Started("redis-server", ["--bind", "127.0.0.1", "--dir", folder, "--save", "", ...flagsFor(port)]);
    return server.prints(/Ready to accept/);
  };
  await start();
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    restart: () => server.kill().then(start),
    stop: () => server.kill().then(() => rmSync(folder, { recursive: true, force: true })),
  };
}

/** Each worker has one process for tasks, and may use the temporary folder and read the shared one. */
export async function startCluster({ workers: count = 2, timeout = "10s" } = {}) {
  const redis = await startRedis();
  const workers: Started[] = [];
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
