import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type JobsOptions, Queue, QueueEvents, QueueEventsProducer } from "bullmq";
import { PeriplusError } from "../rdf/index.ts";
import {
  CANCEL_EVENT,
  CANCELLATIONS,
  type ClusterSettings,
  type JobData,
  type JobFailure,
  liveWorkers,
  queueName,
  type WorkerDescription,
} from "./cluster-jobs.ts";
import { reviveFailure, type TaskRequest } from "./messages.ts";
import { connectToRedis, type RedisConnection } from "./redis-connection.ts";
import type { Executor, RunOptions, Task } from "./task.ts";

export interface CoordinatorSettings extends ClusterSettings {
  /** Runs the tasks whose files are out of the reach of workers that were given no folders. */
  fallback: Executor;
  onWarning?(message: string): void;
}

interface Submission extends RunOptions {
  request: TaskRequest;
  jobId: string;
  isQueued: boolean;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

const CHECK_MS = 500;
/** How long a cancelled task is waited for, so that its caller can remove its files. */
const STOPPING_MS = 2000;
const EVENTS_KEPT = 2000;
const FINISHED_KEPT = { age: 300, count: 1000 };
const JOB_OPTIONS: JobsOptions = { attempts: 4, removeOnComplete: FINISHED_KEPT, removeOnFail: FINISHED_KEPT };

class OutOfReach extends Error {}

/** Runs tasks as BullMQ jobs, on the workers that are connected to the same Redis. */
export class ClusterExecutor implements Executor {
  readonly isRemote = true;
  readonly #settings: CoordinatorSettings;
  readonly #connection: RedisConnection;
  readonly #queue: Queue<JobData>;
  readonly #events: QueueEvents;
  readonly #cancellations: QueueEventsProducer;
  readonly #submissions = new Map<string, Submission>();
  readonly #timer: NodeJS.Timeout;
  #workers: WorkerDescription[];
  #isChecking = false;
  #failedChecks = 0;
  #hasWarned = false;
  #isClosed = false;

  static async connect(settings: CoordinatorSettings): Promise<ClusterExecutor> {
    const connection = await connectToRedis(settings.url, `periplus-coordinator/${randomUUID()}`, settings.timeout);
    try {
      const [[seconds], workers] = await Promise.all([connection.redis.time(), liveWorkers(connection.redis)]);
      return new ClusterExecutor(settings, connection, workers, `${Number(seconds) * 1000 - 1}-0`);
    } catch (error) {
      connection.redis.disconnect();
      throw new PeriplusError("cluster", `Cannot list the workers at ${connection.address}: ${error}`);
    }
  }

  private constructor(
    settings: CoordinatorSettings,
    own: RedisConnection,
    workers: WorkerDescription[],
    since: string,
  ) {
    this.#settings = settings;
    this.#connection = own;
    this.#workers = workers;
    const [name, connection] = [queueName(settings.version), own.redis];
    this.#queue = new Queue(name, { connection, streams: { events: { maxLen: EVENTS_KEPT } } });
    this.#cancellations = new QueueEventsProducer(CANCELLATIONS, { connection });
    this.#events = new QueueEvents(name, { connection, lastEventId: since })
      .on("progress", ({ jobId, data }) => this.#submissions.get(jobId)?.onProgress?.(Number(data)))
      .on("completed", ({ jobId, returnvalue }) => this.#submissions.get(jobId)?.resolve(returnvalue))
      .on("failed", ({ jobId, failedReason }) => this.#submissions.get(jobId)?.reject(errorOf(failedReason)));
    // A broken connection mends itself, and the checks tell when that takes too long.
    this.#queue.on("error", () => {});
    this.#events.on("error", () => {});
    this.#cancellations.on("error", () => {});
    this.#timer = setInterval(() => this.#check(), CHECK_MS).unref();
  }

  get concurrency(): number {
    return this.#usableWorkers().reduce((sum, { slots }) => sum + slots, 0) || 1;
  }

  get taskMemory(): number | undefined {
    const workers = this.#usableWorkers();
    return workers.length > 0 ? Math.min(...workers.map(({ memory }) => memory)) : undefined;
  }

  async run<Input, Output>(task: Task<Input, Output>, input: Input, options: RunOptions = {}): Promise<Output> {
    try {
      return (await this.#runRemotely({ name: task.name, input }, options)) as Output;
    } catch (error) {
      options.signal?.throwIfAborted();
      if (!(error instanceof OutOfReach)) throw error;
      if (!this.#hasWarned) this.#settings.onWarning?.(`${error.message}. Such tasks run on this machine meanwhile`);
      this.#hasWarned = true;
      return this.#settings.fallback.run(task, input, options);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#timer);
    const cancelled = [...this.#submissions.values()].map((submission) => this.#withdraw(submission.jobId));
    this.#rejectAll(closedError());
    await Promise.race([Promise.all(cancelled), sleep(STOPPING_MS, undefined, { ref: false })]);
    // A polite close waits for Redis, which may be gone.
    await this.#events.getBackend().close(true);
    this.#events.close().catch(() => {});
    this.#connection.redis.disconnect();
  }

  async #runRemotely(request: TaskRequest, options: RunOptions): Promise<unknown> {
    const { signal } = options;
    signal?.throwIfAborted();
    if (this.#isClosed) throw closedError();
    const submission: Submission = { ...options, request, jobId: "", isQueued: false, resolve() {}, reject() {} };
    const outcome = new Promise((resolve, reject) => Object.assign(submission, { resolve, reject }));
    const cancel = () => {
      setTimeout(submission.reject, STOPPING_MS).unref();
      this.#withdraw(submission.jobId).then((wasWaiting) => wasWaiting && submission.reject(signal?.reason));
    };
    signal?.addEventListener("abort", cancel);
    this.#submit(submission);
    try {
      const output = await outcome;
      signal?.throwIfAborted();
      return output;
    } finally {
      signal?.removeEventListener("abort", cancel);
      this.#submissions.delete(submission.jobId);
    }
  }

  #submit(submission: Submission): void {
    this.#submissions.delete(submission.jobId);
    submission.jobId = randomUUID();
    submission.isQueued = false;
    this.#submissions.set(submission.jobId, submission);
    const { name, input } = submission.request;
    const data = { input, coordinator: this.#connection.redis.options.connectionName ?? "" };
    this.#queue.add(name, data, { ...JOB_OPTIONS, jobId: submission.jobId }).then(
      () => Object.assign(submission, { isQueued: true }),
      (error) => submission.reject(new PeriplusError("cluster", `Redis did not take a task: ${error.message}`)),
    );
  }

  /** Takes a job off the queue, or else has its worker stop it. True if no worker had it. */
  async #withdraw(jobId: string): Promise<boolean> {
    try {
      // An add that is under way has more steps than a removal, and must not be overtaken.
      if (!this.#submissions.get(jobId)?.isQueued) await this.#queue.getJobState(jobId);
      if ((await this.#queue.remove(jobId)) === 1) return true;
      await this.#cancellations.publishEvent({ eventName: CANCEL_EVENT, jobId });
    } catch {
      // Without Redis the worker loses its lock on the job, and stops it for that reason.
    }
    return false;
  }

  /** Counts checks and not time, so that a pause of this process is not held against the others. */
  #check(): void {
    const wasSilent = this.#isChecking;
    const isHealthy = !wasSilent && this.#usableWorkers().length > 0;
    this.#failedChecks = isHealthy || this.#submissions.size === 0 ? 0 : this.#failedChecks + 1;
    if (this.#failedChecks * CHECK_MS >= this.#settings.timeout) {
      this.#failedChecks = 0;
      for (const jobId of this.#submissions.keys()) this.#withdraw(jobId);
      this.#rejectAll(new PeriplusError("cluster", this.#complaint(wasSilent)));
    }
    if (wasSilent) return;
    this.#isChecking = true;
    liveWorkers(this.#connection.redis)
      .then((workers) => {
        this.#workers = workers;
        return Promise.all([...this.#submissions.values()].map((submission) => this.#catchUp(submission)));
      })
      .catch(() => {
        this.#workers = [];
      })
      .finally(() => {
        this.#isChecking = false;
      });
  }

  /** Events can be missed while the connection is down, and a restarted Redis may have forgotten the job itself. */
  async #catchUp(submission: Submission): Promise<void> {
    if (!submission.isQueued || submission.signal?.aborted) return;
    const state = await this.#queue.getJobState(submission.jobId);
    if (state !== "completed" && state !== "failed" && state !== "unknown") return;
    const job = await this.#queue.getJob(submission.jobId);
    if (!this.#submissions.has(submission.jobId) || submission.signal?.aborted) return;
    if (!job) this.#submit(submission);
    else if (state === "completed") submission.resolve(job.returnvalue);
    else if (state === "failed") submission.reject(errorOf(job.failedReason));
  }

  #usableWorkers(): WorkerDescription[] {
    return this.#workers.filter(({ version }) => version === this.#settings.version);
  }

  #complaint(isRedisSilent: boolean): string {
    const { address } = this.#connection;
    if (isRedisSilent) return `Redis at ${address} has stopped answering`;
    if (this.#workers.length === 0) return `No worker is running at ${address}: start one with periplus worker`;
    const versions = [...new Set(this.#workers.map(({ version }) => version))].join(" and ");
    return `The workers at ${address} run Periplus ${versions}, and refuse the tasks of ${this.#settings.version}`;
  }

  #rejectAll(error: Error): void {
    for (const submission of this.#submissions.values()) submission.reject(error);
  }
}

function closedError(): Error {
  return new PeriplusError("cancelled", "The connection to the cluster is closed");
}

/** A worker gives its reason as JSON. BullMQ gives its own, for a job that stalled too often, as a sentence. */
function errorOf(reason: string): Error {
  if (!reason.startsWith("{")) return new PeriplusError("cluster", `A task keeps losing its worker: ${reason}`);
  const failure: JobFailure = JSON.parse(reason);
  return failure.isOutOfReach ? new OutOfReach(failure.message) : reviveFailure(failure);
}
