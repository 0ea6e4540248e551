import { mkdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import type { Entry, Options, ZipFile } from "yauzl";
import { checkExpansion, contentsOf } from "../../loader/index.ts";
import { messageOf } from "../../rdf/index.ts";
import { defineTask } from "../../workers/index.ts";
import { inputError } from "../problems.ts";
import { ScratchFile } from "../scratch-file.ts";

interface Unpacking {
  path: string;
  label: string;
  output: string;
}

export const gunzip = defineTask("geotriples.gunzip", ({ path, label, output }: Unpacking) =>
  ScratchFile.write(output, async (file) => {
    for await (const block of contentsOf(path, label)) file.append(block);
  }),
);

/** Visits the files in a zip. yauzl refuses names that lead out of the folder, and sizes that lie. */
async function forEachEntry(path: string, visit: (entry: Entry, zip: ZipFile) => Promise<void>): Promise<void> {
  const { default: yauzl } = await import("yauzl");
  const zip = await promisify<string, Options, ZipFile>(yauzl.open)(path, { lazyEntries: true });
  await new Promise((resolve, reject) => {
    zip.on("error", reject).on("end", resolve);
    zip.on("entry", (entry: Entry) => {
      const isData = !/\/$|(^|\/)(\.[^/]|__MACOSX\/)/.test(entry.fileName);
      (isData ? visit(entry, zip) : Promise.resolve()).then(() => zip.readEntry(), reject);
    });
    zip.readEntry();
  }).finally(() => zip.close());
}

/** None if it is no zip. */
export async function namesInZip(path: string): Promise<string[]> {
  const names: string[] = [];
  await forEachEntry(path, async ({ fileName }) => void names.push(fileName)).catch(() => {});
  return names;
}

/** Unpacks into the folder `output`, and tells the names of the files. */
export const unzip = defineTask("geotriples.unzip", async ({ path, label, output }: Unpacking) => {
  const refuse = (error: unknown) => {
    throw inputError(`Cannot unpack ${label}: ${messageOf(error)}`);
  };
  let declared = 0;
  await forEachEntry(path, async ({ uncompressedSize }) => {
    declared += uncompressedSize;
  }).catch(refuse);
  checkExpansion(label, statSync(path).size, declared);
  const names: string[] = [];
  await forEachEntry(path, async (entry, zip) => {
    const target = join(output, entry.fileName);
    mkdirSync(dirname(target), { recursive: true });
    const contents = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    let checksum = 0;
    await ScratchFile.write(target, async (file) => {
      for await (const block of contents) {
        checksum = crc32(block, checksum);
        file.append(block);
      }
    });
    if (checksum !== entry.crc32) throw new Error(`${entry.fileName} is damaged`);
    names.push(entry.fileName);
  }).catch(refuse);
  return names.sort();
});
