// The store's JSON files end in a checksum of themselves: one wrong digit in a zone would silently hide rows.
import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { messageOf, PeriplusError } from "../rdf/index.ts";

export function sealedJson(contents: object, indent?: number): string {
  return `${JSON.stringify({ ...contents, crc32: crc32(JSON.stringify(contents)) }, null, indent)}\n`;
}

/** `accept` sees the contents first, and may refuse those whose checksum is of another kind. */
export function readSealedJson<Contents>(path: string, accept?: (contents: Contents) => void): Contents {
  let sealed: Contents & { crc32?: number };
  try {
    sealed = JSON.parse(readFileSync(path, "utf8"));
  } catch (cause) {
    throw damagedFile(path, messageOf(cause), cause);
  }
  if (typeof sealed !== "object" || sealed === null) throw damagedFile(path, "it holds no object");
  const { crc32: checksum, ...contents } = sealed;
  accept?.(sealed);
  if (checksum !== crc32(JSON.stringify(contents))) {
    throw damagedFile(path, "its checksum is wrong");
  }
  return contents as Contents;
}

export function damagedFile(path: string, reason: string, cause?: unknown): PeriplusError {
  return new PeriplusError("store", `The store's file ${path} is damaged or missing: ${reason}`, { cause });
}
