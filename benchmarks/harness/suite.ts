import { messageOf } from "../../rdf/index.ts";
import { Findings } from "../report/findings.ts";

export interface Settings {
  /** The size of the data; 1 is the published size. */
  scale: number;
  /** How many warm runs follow the first. */
  runs: number;
}

export interface Bench extends Settings {
  findings: Findings;
  /** Stops an engine when the suite ends, however it ends. */
  using<Engine extends { stop(): Promise<unknown> }>(engine: Engine): Engine;
}

export type Suite = (bench: Bench) => Promise<void>;

/** An error ends the suite and counts as a failure, but what was measured before it is kept. */
export async function runSuite(suite: Suite, settings: Settings): Promise<Findings> {
  const findings = new Findings();
  const engines: { stop(): Promise<unknown> }[] = [];
  const using: Bench["using"] = (engine) => {
    engines.unshift(engine);
    return engine;
  };
  try {
    await suite({ ...settings, findings, using });
  } catch (error) {
    findings.fail(messageOf(error));
  }
  for (const engine of engines) await engine.stop();
  return findings;
}

/** Goes to standard error, which leaves standard output to the tables. */
export function progress(message: string): void {
  console.error(`[${process.uptime().toFixed(0).padStart(4)} s] ${message}`);
}
