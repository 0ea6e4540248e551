/** A named unit of work. Its input and output are plain JSON, bulk data goes through files, and it may run twice. */
export interface Task<Input, Output> {
  /** The name of its family, a dot, and its own name. */
  readonly name: string;
  run(input: Input, context: TaskContext): Promise<Output>;
}

export interface TaskContext {
  /** Tells the submitter how much of the task is done so far, in a unit that the two agree on. */
  progress(done: number): void;
}

export interface RunOptions {
  signal?: AbortSignal;
  onProgress?(done: number): void;
  /** Tasks with the same affinity go to the same worker when that costs no waiting, for the sake of its caches. */
  affinity?: string;
}

export interface Executor {
  /** How many tasks it runs at once. */
  readonly concurrency: number;
  /** Its tasks run on other machines, which see only the store and the inputs. */
  readonly isRemote?: boolean;
  /** Bytes for one task, where that is not a share of this machine's memory. */
  readonly taskMemory?: number;
  run<Input, Output>(task: Task<Input, Output>, input: Input, options?: RunOptions): Promise<Output>;
}

export type AnyTask = Task<never, unknown>;

export function defineTask<Input, Output>(name: string, run: Task<Input, Output>["run"]): Task<Input, Output> {
  return { name, run };
}

/** Runs tasks in this process: for work too small to be worth a worker. */
export const inlineExecutor: Executor = {
  concurrency: 1,
  async run(task, input, options) {
    options?.signal?.throwIfAborted();
    return task.run(input, { progress: (done) => options?.onProgress?.(done) });
  },
};

export interface BatchOptions<Input, Output> {
  signal?: AbortSignal;
  affinityOf?(input: Input): string;
  /** More inputs that a finished task calls for. They join the queue at once, and their outputs follow the others'. */
  followUps?(input: Input, output: Output): readonly Input[];
  onDone?(input: Input): void;
}

/** Runs a task for each input. The first failure cancels the rest, and is thrown once none is still running. */
export async function runAll<Input, Output>(
  executor: Executor,
  task: Task<Input, Output>,
  inputs: readonly Input[],
  options: BatchOptions<Input, Output> = {},
): Promise<Output[]> {
  const failure = new AbortController();
  const signal = options.signal ? AbortSignal.any([options.signal, failure.signal]) : failure.signal;
  const queue = [...inputs];
  const outputs = new Array<Output>(inputs.length);
  // A few more lanes than workers leave the pool a choice for affinity, and other callers a turn.
  let idleLanes = executor === inlineExecutor ? 1 : executor.concurrency * 4;
  let next = 0;
  const lanes: Promise<void>[] = [];
  const drain = async () => {
    idleLanes--;
    while (next < queue.length) {
      const at = next++;
      outputs[at] = await executor.run(task, queue[at], { signal, affinity: options.affinityOf?.(queue[at]) });
      queue.push(...(options.followUps?.(queue[at], outputs[at]) ?? []));
      options.onDone?.(queue[at]);
      openLanes();
    }
    idleLanes++;
  };
  const openLanes = () => {
    while (idleLanes > 0 && next < queue.length) lanes.push(drain().catch((error) => failure.abort(error)));
  };
  openLanes();
  // The list grows meanwhile, but only while one of its lanes is still running.
  for (const lane of lanes) await lane;
  failure.signal.throwIfAborted();
  return outputs;
}
