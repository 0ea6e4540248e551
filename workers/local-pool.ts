import { type ChildProcess, fork } from "node:child_process";
import { LRUCache } from "lru-cache";
import { PeriplusError } from "../rdf/index.ts";
import { reviveFailure, type TaskReply, type TaskRequest } from "./messages.ts";
import type { Executor, RunOptions, Task } from "./task.ts";

interface Job extends RunOptions {
  request: TaskRequest;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

interface Worker {
  process: ChildProcess;
  job?: Job;
  affinities: LRUCache<string, true>;
}

/** Says nothing against the task, which may well succeed elsewhere. */
export class WorkerLostError extends PeriplusError {}

/** A cancelled task gets this long to finish by itself, since killing its worker also loses the worker's caches. */
const GRACE_MS = 250;

/**
 * Tasks keep little on the heap but go through many buffers, which count towards its limit: a small heap would be
 * collected all the time. And with a worker on every core, the collector's own threads only add their overhead.
 */
const ENGINE_FLAGS = ["--initial-old-space-size=192", "--single-threaded-gc"];

/** Has glibc ask for huge pages. Taking new buffers from the system in small ones is a sixth of the time of a load. */
const ALLOCATOR_SETTINGS = { GLIBC_TUNABLES: "glibc.malloc.hugetlb=1" };

/**
 * Runs tasks in child processes, one at a time in each. Unlike a thread, a process can be stopped in the middle of
 * native code. Workers start on demand, and idle ones do not keep the program alive.
 */
export class LocalPool implements Executor {
  readonly concurrency: number;
  readonly #script: string;
  readonly #workers = new Set<Worker>();
  readonly #queue: Job[] = [];

  /** `script` is a module that calls `serveTasks`. */
  constructor(script: string, concurrency: number) {
    this.#script = script;
    this.concurrency = concurrency;
  }

  run<Input, Output>(
    task: Task<Input, Output> | { name: string },
    input: Input,
    options: RunOptions = {},
  ): Promise<Output> {
    const { signal } = options;
    let cancel = () => {};
    return new Promise<unknown>((resolve, reject) => {
      signal?.throwIfAborted();
      const job: Job = { ...options, request: { name: task.name, input }, resolve, reject };
      cancel = () => this.#cancel(job);
      signal?.addEventListener("abort", cancel);
      this.#queue.push(job);
      this.#dispatch();
    }).finally(() => signal?.removeEventListener("abort", cancel)) as Promise<Output>;
  }

  /** Stops the idle workers and gives their memory back. The pool starts new ones when it needs them. */
  retireIdle(): void {
    for (const worker of this.#workers) {
      if (worker.job) continue;
      this.#workers.delete(worker);
      if (worker.process.connected) worker.process.disconnect();
    }
  }

  #dispatch(): void {
    while (this.#queue.length > 0) {
      const idle = [...this.#workers].filter((worker) => !worker.job);
      if (idle.length === 0 && this.#workers.size >= this.concurrency) return;
      const suits = (worker: Worker, { affinity }: Job) => affinity !== undefined && worker.affinities.has(affinity);
      const worker = idle.find((one) => this.#queue.some((job) => suits(one, job))) ?? idle[0] ?? this.#start();
      // A job without affinity suits anyone, so it is never overtaken by later ones.
      const preferred = this.#queue.findIndex((job) => job.affinity === undefined || suits(worker, job));
      this.#assign(worker, this.#queue.splice(Math.max(preferred, 0), 1)[0]);
    }
  }

  #assign(worker: Worker, job: Job): void {
    worker.job = job;
    if (job.affinity !== undefined) worker.affinities.set(job.affinity, true);
    worker.process.ref();
    worker.process.channel?.ref();
    worker.process.send(job.request);
  }

  #start(): Worker {
    const child = fork(this.#script, {
      execArgv: [...moduleLoaderFlags(), ...ENGINE_FLAGS],
      env: { ...ALLOCATOR_SETTINGS, ...process.env },
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    const worker: Worker = { process: child, affinities: new LRUCache({ max: 256 }) };
    const lose = (why: string) => {
      this.#workers.delete(worker);
      const error = new WorkerLostError("limit", `A worker process stopped (${why}); it may have run out of memory`);
      this.#settle(worker, (job) => job.reject(error));
    };
    child.on("message", (reply: TaskReply) => {
      if ("progress" in reply) worker.job?.onProgress?.(reply.progress);
      else if ("failure" in reply) this.#settle(worker, (job) => job.reject(reviveFailure(reply.failure)));
      else this.#settle(worker, (job) => job.resolve(reply.output));
    });
    child.on("error", (error) => lose(error.message));
    child.on("exit", (code, signal) => lose(signal ?? `exit code ${code}`));
    this.#workers.add(worker);
    return worker;
  }

  #settle(worker: Worker, finish: (job: Job) => void): void {
    const { job } = worker;
    worker.job = undefined;
    worker.process.unref();
    worker.process.channel?.unref();
    if (job?.signal?.aborted) job.reject(job.signal.reason);
    else if (job) finish(job);
    this.#dispatch();
  }

  #cancel(job: Job): void {
    const waiting = this.#queue.indexOf(job);
    if (waiting >= 0) {
      this.#queue.splice(waiting, 1);
      job.reject(job.signal?.reason);
      return;
    }
    const stop = () => {
      const worker = [...this.#workers].find((candidate) => candidate.job === job);
      if (!worker) return;
      this.#workers.delete(worker);
      worker.process.kill("SIGKILL");
    };
    setTimeout(stop, GRACE_MS).unref();
  }
}

/** Of this process's flags, those that a child needs to load the same modules. Others, such as --eval, would harm it. */
function moduleLoaderFlags(): string[] {
  const isLoader = (flag = "") => /^--(import|require|loader)(=|$)/.test(flag);
  return process.execArgv.filter(
    (flag, at, flags) => isLoader(flag) || (isLoader(flags[at - 1]) && !flags[at - 1].includes("=")),
  );
}
