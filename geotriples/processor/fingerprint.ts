import { createHash } from "node:crypto";
import { defineTask } from "../../workers/index.ts";
import { safeName } from "../mapping/generate.ts";
import { Problems } from "../problems.ts";
import { Compiler } from "./expressions.ts";
import { listOf, type RunSettings, type TablePart, type Value } from "./records.ts";
import { guarded } from "./terms.ts";

export const SAMPLE_ROWS = 1000;
const ENOUGH = Symbol("enough rows");

type Sampling = { parts: TablePart[]; columns: string[]; rows: number; settings: RunSettings };

function hashable(value: Value): string {
  return typeof value === "object" ? Buffer.from(value.wkb).toString("base64") : String(value);
}

/**
 * A digest of a table's size and its first rows, as values rather than bytes: the same wherever the file lies and
 * however it was saved. Reading them also brings out what the file leaves open, before any work is done.
 */
export const fingerprint = defineTask(
  "geotriples.fingerprint",
  async ({ parts, columns, rows, settings }: Sampling) => {
    const hash = createHash("sha256").update(`${rows}\n`);
    let seen = 0;
    for (const part of parts) {
      const compiler = await Compiler.open(part, settings, new Problems(settings.skipErrors));
      const cells = part.table.columns
        .filter(({ name }) => columns.includes(name))
        .map(({ name, datatype, geometry }) => ({
          key: geometry ? "" : safeName(name),
          get: guarded(compiler, compiler.records.reference(name, datatype).get),
        }));
      const addRow = () => {
        if (seen++ >= SAMPLE_ROWS) throw ENOUGH;
        const values = cells.flatMap(({ key, get }) => listOf(get()).map((value) => `${key}=${hashable(value)}`));
        hash.update(`${values.sort().join("\0")}\n`);
      };
      await compiler.run(addRow).catch((error) => {
        if (error !== ENOUGH) throw error;
      });
    }
    return hash.digest("hex").slice(0, 8);
  },
);
