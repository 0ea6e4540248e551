import { setTimeout as sleep } from "node:timers/promises";
import { type Job, QueueEvents, type QueueEventsListener, UnrecoverableError, Worker } from "bullmq";
import { messageOf, PeriplusError } from "../rdf/index.ts";
import type { AllowedFolders } from "./allowed-folders.ts";
import {
  CANCEL_EVENT,
  CANCELLATIONS,
  type ClusterSettings,
  type JobData,
  type JobFailure,
  queueName,
  workerName,
} from "./cluster-jobs.ts";
import { type LocalPool, WorkerLostError } from "./local-pool.ts";
import { describeFailure } from "./messages.ts";
import { connectedClients, connectToRedis, type RedisConnection } from "./redis-connection.ts";

export interface TaskEvent {
  task: string;
  state: "started" | "done" | "failed";
  seconds: number;
  reason?: string;
}

export interface WorkerSettings extends ClusterSettings {
  /** Runs the tasks. Since they are in other processes, this one is always free to renew its locks, and can kill. */
  pool: LocalPool;
  /** Bytes for the whole pool. */
  memory: number;
  folders: AllowedFolders;
  onTask?(event: TaskEvent): void;
  onWarning?(message: string): void;
}

interface CancelListener extends QueueEventsListener {
  [CANCEL_EVENT]: (event: { jobId: string }) => void;
}

const MAX_STALLS = 5;
const PROGRESS_MS = 200;
const UNWANTED = "nobody waits for it any more";

/** Takes a cluster's jobs and runs them in a local pool. */
export class ClusterWorker {
  readonly #settings: WorkerSettings;
  readonly #connection: RedisConnection;
  readonly #worker: Worker<JobData>;
  readonly #cancellations: QueueEvents;
  readonly #running = new Set<Promise<unknown>>();

  static async start(settings: WorkerSettings): Promise<ClusterWorker> {
    const slots = settings.pool.concurrency;
    const name = workerName({ ...settings, slots, memory: settings.memory / slots });
    const worker = new ClusterWorker(settings, await connectToRedis(settings.url, name, settings.timeout));
    await Promise.all([worker.#worker.waitUntilReady(), worker.#cancellations.waitUntilReady()]);
    return worker;
  }

  private constructor(settings: WorkerSettings, own: RedisConnection) {
    this.#settings = settings;
    this.#connection = own;
    const { version, timeout, pool, onWarning } = settings;
    const connection = own.redis;
    this.#worker = new Worker<JobData>(queueName(version), (job, _token, signal) => this.#process(job, signal), {
      connection,
      concurrency: pool.concurrency,
      lockDuration: timeout,
      stalledInterval: Math.ceil(timeout / 2),
      maxStalledCount: MAX_STALLS,
      // A frozen worker swallows the signal that a job has come, so the others look for themselves every second.
      drainDelay: 1,
      runRetryDelay: 500,
    });
    this.#worker.on("lockRenewalFailed", (jobIds) => {
      for (const jobId of jobIds) this.#worker.cancelJob(jobId, "the worker lost its lock on it");
    });
    this.#cancellations = new QueueEvents(CANCELLATIONS, { connection });
    this.#cancellations.on<CancelListener>(CANCEL_EVENT, ({ jobId }: { jobId: string }) =>
      this.#worker.cancelJob(jobId, UNWANTED),
    );
    this.#cancellations.on("error", () => {});
    let lastWarning = "";
    this.#worker.on("error", ({ message }) => {
      const warning = lossOfTask(message) ?? `Redis at ${own.address}: ${message}`;
      if (warning !== lastWarning) onWarning?.(warning);
      lastWarning = warning;
    });
  }

  /** Without the password. */
  get address(): string {
    return this.#connection.address;
  }

  /** Takes no more jobs, and finishes those it has. */
  async close(): Promise<void> {
    // Handing in the last outputs needs Redis, which may be gone.
    const givenUp = Promise.allSettled(this.#running).then(() => sleep(this.#settings.timeout, null, { ref: false }));
    const closing = this.#worker.close();
    await Promise.race([closing, givenUp]);
    await Promise.all([this.#worker, this.#cancellations].map((part) => part.getBackend().close(true)));
    this.#cancellations.close().catch(() => {});
    this.#connection.redis.disconnect();
    this.#settings.pool.retireIdle();
  }

  async #process(job: Job<JobData>, signal?: AbortSignal): Promise<unknown> {
    const started = performance.now();
    const tell = (state: TaskEvent["state"], reason?: string) =>
      this.#settings.onTask?.({ task: job.name, state, seconds: (performance.now() - started) / 1000, reason });
    tell("started");
    const watch = this.#watchCoordinator(job);
    const running = this.#run(job, signal);
    this.#running.add(running);
    try {
      const output = await running;
      tell("done");
      return output;
    } catch (error) {
      tell("failed", messageOf(error));
      throw this.#asJobError(error);
    } finally {
      this.#running.delete(running);
      clearInterval(watch);
    }
  }

  async #run(job: Job<JobData>, signal?: AbortSignal): Promise<unknown> {
    const { pool, folders } = this.#settings;
    folders.check(job.data.input);
    let reportedAt = 0;
    const onProgress = (done: number) => {
      if (Date.now() - reportedAt < PROGRESS_MS) return;
      reportedAt = Date.now();
      job.updateProgress(done).catch(() => {});
    };
    return pool.run({ name: job.name }, job.data.input, { signal, onProgress });
  }

  /** Stops the job of a coordinator that has died. One that only reconnects is back by the next look. */
  #watchCoordinator({ id = "", data }: Job<JobData>): NodeJS.Timeout {
    const { redis } = this.#connection;
    let absences = 0;
    return setInterval(async () => {
      if (redis.status !== "ready") return;
      const clients = await connectedClients(redis).catch(() => undefined);
      absences = !clients || clients.some(({ name }) => name === data.coordinator) ? 0 : absences + 1;
      if (absences > 2) this.#worker.cancelJob(id, UNWANTED);
    }, this.#settings.timeout / 2);
  }

  /** What the user caused would only fail again. Anything else may be this machine's fault, and is retried. */
  #asJobError(error: unknown): Error {
    const isUsers = error instanceof PeriplusError && !(error instanceof WorkerLostError);
    const isOutOfReach = this.#settings.folders.isRefusalByDefault(error);
    const reason = JSON.stringify({ ...describeFailure(error), isOutOfReach } satisfies JobFailure);
    return isUsers || error === UNWANTED ? new UnrecoverableError(reason) : new Error(reason);
  }
}

/** BullMQ's words for a job that is no longer this worker's read like a fault of Redis. */
function lossOfTask(message: string): string | undefined {
  const jobId = /(?:Missing key|Missing lock|Lock mismatch|could not renew lock) for job ([\w-]+)/.exec(message)?.[1];
  return jobId && `Task ${jobId} is no longer this worker's: it was cancelled, given to another, or forgotten by Redis`;
}
