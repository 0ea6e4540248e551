import { open } from "node:fs/promises";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import type { StoredFile } from "./format.ts";

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export async function writeDurably(path: string, contents: string | Uint8Array): Promise<void> {
  const file = await open(path, "w");
  try {
    await file.writeFile(contents);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Makes the names in a folder survive a power cut. Windows cannot, and need not. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path, "r");
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}

/** Flushes a newly written file of the store to disk, and describes it. */
export async function sealFile(storeFolder: string, path: string): Promise<StoredFile> {
  const file = await open(join(storeFolder, path), "r+");
  try {
    const contents = await checksumOf(file.createReadStream({ autoClose: false, highWaterMark: 1 << 18 }));
    await file.sync();
    return { path, ...contents };
  } finally {
    await file.close();
  }
}

export async function checksumOf(blocks: AsyncIterable<Buffer>): Promise<Omit<StoredFile, "path">> {
  const total = { bytes: 0, crc32: 0 };
  for await (const block of blocks) {
    total.bytes += block.length;
    total.crc32 = crc32(block, total.crc32);
  }
  return total;
}
