import { describeFailure, type TaskReply, type TaskRequest } from "./messages.ts";
import type { AnyTask } from "./task.ts";

/** Loads each family of tasks on first use, so that a worker starts quickly. */
export type TaskFamilies = Record<string, () => Promise<readonly AnyTask[]>>;

/** Makes this process a worker of the LocalPool that started it. */
export function serveTasks(families: TaskFamilies): void {
  const loaded = new Map<string, AnyTask>();
  const reply = (message: TaskReply) => process.connected && process.send?.(message, undefined, {}, () => {});
  process.on("disconnect", () => process.exit());
  // Ctrl-C and service managers signal the whole process group, but what to cancel is the parent's decision.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
  process.on("message", async ({ name, input }: TaskRequest) => {
    try {
      if (!loaded.has(name))
        for (const one of (await families[name.split(".")[0]]?.()) ?? []) loaded.set(one.name, one);
      const task = loaded.get(name);
      if (!task) throw new Error(`No task is called ${name}`);
      reply({ output: (await task.run(input as never, { progress: (progress) => reply({ progress }) })) ?? null });
    } catch (error) {
      reply({ failure: describeFailure(error) });
    }
  });
}
