import { createReadStream } from "node:fs";
import { finished } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { Dataset } from "../data/dataset.ts";

const PAUSE_MS_PER_MB = 10;

/**
 * Gives a load the same start whatever ran before it. The system may have dropped the input from its cache. And a virtual
 * machine hands freed memory back to its host within seconds; until then, writing to it can be ten times as quick.
 */
export async function settleForLoad({ file, bytes }: Pick<Dataset, "file" | "bytes">): Promise<void> {
  await finished(createReadStream(file, { highWaterMark: 2 ** 20 }).resume());
  await sleep((bytes / 1e6) * PAUSE_MS_PER_MB);
}
