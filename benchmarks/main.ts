import { Command, InvalidArgumentError } from "commander";
import { messageOf } from "../rdf/index.ts";
import { spineDataset } from "./data/spine.ts";
import { progress, runSuite, type Settings } from "./harness/suite.ts";
import { publish } from "./report/performance-page.ts";
import { markdownOf, savedResult, saveResult } from "./report/results.ts";
import { PAGES, SUITES } from "./suites/suite-table.ts";

const PAGE = "docs/performance.md";
const SUITE_NAMES = Object.keys(SUITES);

function positive(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text)))) throw new InvalidArgumentError("It must be above zero.");
  return Number(text);
}

async function run(names: string[], settings: Settings): Promise<void> {
  const unknown = names.find((name) => name !== "all" && !SUITE_NAMES.includes(name));
  if (unknown) program.error(`There is no suite ${unknown}: choose from ${SUITE_NAMES.join(", ")} or all`);
  for (const name of names.includes("all") ? SUITE_NAMES : names) {
    progress(`Suite ${name}`);
    const findings = await runSuite(SUITES[name], settings);
    console.log(`\n## ${name}\n\n${markdownOf(saveResult(name, settings, findings))}\n`);
    if (findings.failures.length > 0) process.exitCode = 1;
  }
}

function report(): void {
  for (const name of SUITE_NAMES) {
    try {
      const result = savedResult(name);
      const page = PAGES[name] ?? PAGE;
      if (result) publish(result, page);
      console.log(`${name}: ${result ? `written to ${page}` : "no saved result"}`);
    } catch (error) {
      console.error(`${name}: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
}

async function generate(): Promise<void> {
  const { file, triples } = await spineDataset(program.opts<Settings>().scale);
  console.log(`${file}: ${triples} triples`);
}

// Leaving through `exit` runs the handlers that stop PostgreSQL and the server.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));

const program: Command = new Command("npm run bench --")
  .argument("[suites...]", `${SUITE_NAMES.join(", ")} or all`, ["spine"])
  .option("--scale <factor>", "the size of the data", positive, 1)
  .option("--runs <count>", "warm runs of each query", positive, 5)
  .action(run);
program.command("generate").description("only write the data of the spine suite").action(generate);
program.command("report").description(`rewrite ${PAGE} and its charts from the saved results`).action(report);
await program.parseAsync();
