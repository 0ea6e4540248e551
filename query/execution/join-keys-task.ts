import { initGeometry, type RowChoice, rowsThatAre } from "../../geometry/index.ts";
import { ScratchParquet } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import type { KeySummary } from "../translator/index.ts";
import { type GeometryPart, openPart } from "./geometry-parts.ts";
import { KeySummariser } from "./join-output.ts";
import { workerPartitions } from "./worker-geometries.ts";

export interface KeysJob {
  part: GeometryPart;
  choice: RowChoice;
  cacheBytes: number;
  output: string;
}

/** Writes the keys of the chosen rows of a part, and tells which CRSs they are in. */
export const listKeys = defineTask<KeysJob, { summary: KeySummary; systems: string[] }>(
  "query.list-keys",
  async (job) => {
    await initGeometry();
    const part = await openPart(job.part, workerPartitions(job.cacheBytes));
    const file = new ScratchParquet(job.output, { key: "int64" });
    const summary = new KeySummariser();
    const { crs } = part.set;
    const systems = new Set(typeof crs === "string" ? [crs] : []);
    for (const row of rowsThatAre(part, job.choice)) {
      file.columns.key.appendUint64(part.keyOf(row));
      file.endRow();
      summary.add(part.keyOf(row));
      if (typeof crs !== "string") systems.add(crs[row]);
    }
    file.close();
    part.close();
    return { summary, systems: summary.distinct > 0 ? [...systems] : [] };
  },
);
