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
    let [bytes, checksum] = [0, 0];
    for await (const block of file.createReadStream({ autoClose: false, highWaterMark: 1 << 18 })) {
      bytes += block.length;
      checksum = crc32(block, checksum);
    }
    await file.sync();
    return { path, bytes, crc32: checksum };
  } finally {
    await file.close();
  }
}
