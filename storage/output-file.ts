import { randomBytes } from "node:crypto";
import { createWriteStream } from "node:fs";
import { chmod, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { PeriplusError } from "../rdf/index.ts";

/** Writes a file that appears only when it is complete, gzipped if its name says so. Gives its path. */
export async function writeWholeFile(
  pieces: AsyncIterable<Uint8Array | string> | Iterable<string>,
  path: string,
  signal?: AbortSignal,
) {
  const [existing, folder] = await Promise.all([path, dirname(path)].map((name) => stat(name).catch(() => undefined)));
  if (!folder?.isDirectory()) throw new PeriplusError("input", `There is no folder ${dirname(path)} to write in`);
  // Devices and named pipes are written to, never replaced.
  const isSpecial = existing !== undefined && !existing.isFile();
  const final = existing?.isFile() ? await realpath(path) : path;
  const draft = isSpecial ? path : `${final}.${randomBytes(4).toString("hex")}.part`;
  try {
    const file = createWriteStream(draft, { mode: existing?.mode });
    await (/\.gz$/i.test(path) ? pipeline(pieces, createGzip(), file, { signal }) : pipeline(pieces, file, { signal }));
    if (existing?.isFile()) await chmod(draft, existing.mode);
    if (!isSpecial) await rename(draft, final);
    return path;
  } finally {
    if (!isSpecial) await rm(draft, { force: true });
  }
}
