import { createReadStream } from "node:fs";
import { rm } from "node:fs/promises";
import { type ChunkTarget, ChunkWriter } from "../../loader/index.ts";
import { parseRdf, type RdfFormat, writeRdf } from "../../rdf/index.ts";
import { draftOf } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import { inputError, Problems } from "../problems.ts";
import { ScratchFile } from "../scratch-file.ts";
import type { JoinJob } from "./join-job.ts";
import { runJoin } from "./joins.ts";
import { LineSink } from "./line-sink.ts";
import { mapRows, type RowJob } from "./map-rows.ts";
import type { RunSettings } from "./records.ts";

/** One task's share of the statements. */
export interface Job {
  work: RowJob | JoinJob;
  settings: RunSettings;
  /** Its share of the input, for progress. */
  bytes: number;
}

async function runJob({ work, settings }: Job, take: (block: Buffer) => void) {
  const problems = new Problems(settings.skipErrors);
  const sink = new LineSink(take);
  await (work.kind === "rows" ? mapRows(work, settings, problems, sink) : runJoin(work, settings, problems, sink));
  sink.flush();
  return { statements: sink.lines, problems: problems.report() };
}

/** Turns N-Quads into another syntax. */
export function inSyntax(lines: AsyncIterable<Uint8Array>, format: RdfFormat, prefixes: Record<string, string>) {
  return writeRdf(parseRdf(lines, { format: "nq", source: "the mapping's output" }), { format, prefixes });
}

type Writing = { job: Job; output: string; format: RdfFormat; prefixes: Record<string, string> };

export const writeStatements = defineTask("geotriples.write", async ({ job, output, format, prefixes }: Writing) => {
  const writeLines = (to: string) => ScratchFile.write(to, (file) => runJob(job, (block) => file.append(block)));
  if (format === "nt" || format === "nq") return writeLines(output);
  const lines = draftOf(output);
  try {
    const outcome = await writeLines(lines);
    await ScratchFile.write(output, async (file) => {
      for await (const text of inSyntax(createReadStream(lines), format, prefixes)) file.append(text);
    });
    return outcome;
  } finally {
    await rm(lines, { force: true });
  }
});

/** Hands the statements to the loader in memory. */
export const loadStatements = defineTask(
  "geotriples.load",
  async ({ job, target }: { job: Job; target: ChunkTarget }) => {
    const writer = await ChunkWriter.open(target);
    const { problems } = await runJob(job, (block) => writer.addLines(block, { quads: true, skipErrors: true }));
    const report = writer.finish();
    const [fault] = report.errors;
    if (fault && !job.settings.skipErrors)
      throw inputError(`The mapping makes a statement that is not valid RDF: ${fault.reason}`);
    return { report, problems };
  },
);
