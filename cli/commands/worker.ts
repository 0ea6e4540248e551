import { once } from "node:events";
import { hostname } from "node:os";
import type { Command } from "commander";
import type { ResourceOptions, TaskEvent } from "../../index.ts";
import { examples, quietFlag, setting, withResourceFlags } from "../flags.ts";
import { untilInterrupted } from "../interruption.ts";
import { printable } from "../wording.ts";

interface Flags extends ResourceOptions {
  store?: string[];
  input?: string[];
  check?: boolean;
  quiet?: boolean;
}

export function addWorker(program: Command): void {
  const another = (folder: string, earlier: string[] = []) => [...earlier, folder];
  const command = program
    .command("worker")
    .summary("run the tasks of a cluster")
    .description("Run the tasks of commands that have the same --cluster. SIGTERM lets it finish those it has.")
    .addOption(
      setting(
        "--store <folder>",
        "a store, or a folder of stores, to work on; repeatable (default: any store)",
        another,
      ),
    )
    .addOption(
      setting("--input <folder>", "a folder to read inputs from; repeatable (default: the current folder)", another),
    )
    .option("--check", "only list the cluster's workers, and fail unless one is on this machine")
    .addOption(quietFlag())
    .addHelpText(
      "after",
      examples(
        "periplus worker --cluster redis://queue:6379",
        "PERIPLUS_CLUSTER=rediss://:secret@queue periplus worker --store /data/places --input /data/incoming",
      ),
    )
    .action(work);
  withResourceFlags(command);
}

async function work(flags: Flags, command: Command): Promise<void> {
  const cluster = flags.cluster ?? command.error("error: name the cluster with --cluster redis://host:port");
  if (flags.check) return check(cluster, flags);
  const { startWorker } = await import("../../index.ts");
  const log = (line: string) => console.error(`${new Date().toISOString()} ${printable(line)}`);
  const onTask = ({ task, state, seconds, reason }: TaskEvent) => {
    if (state === "failed") log(`${task} failed: ${reason}`);
    else if (!flags.quiet) log(state === "started" ? `${task} started` : `${task} done in ${seconds.toFixed(3)} s`);
  };
  const folders = { stores: flags.store, inputs: flags.input };
  await untilInterrupted(async (signal) => {
    const worker = await startWorker({ ...flags, ...folders, cluster, onTask, onWarning: log });
    if (!flags.quiet) log(`Working for ${worker.address}`);
    if (!signal.aborted) await once(signal, "abort");
    if (!flags.quiet) log("Finishing the tasks under way");
    await worker.close();
  });
}

async function check(cluster: string, flags: Flags): Promise<void> {
  const { listWorkers, PeriplusError } = await import("../../index.ts");
  const workers = await listWorkers(cluster, flags);
  for (const { host, version, slots } of workers) console.log(printable(`${host}: ${version}, ${slots} at once`));
  if (workers.every(({ host }) => host !== hostname())) throw new PeriplusError("cluster", "No worker runs here");
}
