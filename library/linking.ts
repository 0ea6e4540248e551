import type { JedaiConfiguration, LinkHost, LinkOptions, LinkReport } from "../interlink/index.ts";
import { loadSources } from "../loader/index.ts";
import { type Transaction, writeWholeFile } from "../storage/index.ts";
import { resolveInputs } from "./load-inputs.ts";

export type {
  Evaluation,
  JedaiConfiguration,
  LinkMethod,
  LinkOptions,
  LinkProgress,
  LinkRelation,
  LinkReport,
  Side as LinkSide,
} from "../interlink/index.ts";

type Transact = <T>(work: (transaction: Transaction) => Promise<T>) => Promise<T>;

// Programs that never link do not wait for it.
const interlink = () => import("../interlink/index.ts");

/**
 * The options for `Store.link` that a DS-JedAI YAML file stands for.
 *
 * @example
 * await store.link((await readJedaiConfiguration("linking.yaml")).options);
 */
export async function readJedaiConfiguration(path: string): Promise<JedaiConfiguration> {
  return (await interlink()).readJedaiConfiguration(path);
}

export async function runLinking(
  options: LinkOptions,
  host: Omit<LinkHost, "load">,
  transact: Transact,
): Promise<LinkReport> {
  const started = performance.now();
  const { link, planLinking } = await interlink();
  const plan = planLinking(options);
  const { output, signal, onWarning } = options;
  const load: LinkHost["load"] = async (into, file, reading) => {
    const settings = { ...reading, signal, onWarning };
    const { sources } = await resolveInputs([file], settings, into.scratchFolder(), host.loading.executor);
    await loadSources(into, sources, host.loading);
  };
  const write =
    typeof output === "string" ? (lines: AsyncIterable<Uint8Array>) => writeWholeFile(lines, output, signal) : output;
  const { report, afterCommit } = await transact((transaction) => link(transaction, plan, { ...host, load }, write));
  await afterCommit();
  return { ...report, seconds: (performance.now() - started) / 1000 };
}
