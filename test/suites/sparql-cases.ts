// The cases of the W3C SPARQL suites, and stores that hold their data.
import { readFileSync } from "node:fs";
import { openTestStore, removeTestStore } from "../query/test-store.ts";
import { sharedPath } from "./shared-folder.ts";
import { type ManifestNode, manifestEntries } from "./w3c-manifest.ts";

/**
 * Cases that contradict RDF 1.1, by which literals with different lexical forms are different terms. They count as
 * excluded, but still run with the numbers of one variable compared by value.
 */
export const EXCLUDED = {
  "sparql11/cast/cast-decimal": { variable: "v", reason: 'expects the stored double "0E1" to come back as "0.0"' },
  "sparql11/csv-tsv-res/tsv03": { variable: "o", reason: 'expects the stored double "1.0E6" to come back as "1.0e6"' },
};

const FOLDER = sharedPath("suites", "w3c-sparql");
const MANIFESTS = ["sparql10/manifest.ttl", "sparql11/manifest.ttl", "sparql11/syntax-fed/manifest.ttl"];

export function casesIn(...manifests: string[]) {
  return manifests
    .flatMap((manifest) => manifestEntries(`${FOLDER}/${manifest}`))
    .map((entry) => ({ ...entry, name: entry.name.replace("w3c-sparql/", "") }));
}

/** All but those of federation, which need stand-ins, and those of entailment and the protocols. */
export const ALL_CASES = casesIn(...MANIFESTS);

export function casesOfType(type: RegExp) {
  return ALL_CASES.filter((entry) => type.test(entry.type));
}

export const textOf = (file: ManifestNode) => readFileSync(file.path, "utf8");

export interface GraphFile {
  path: string;
  base: string;
  graph?: string;
}

export async function storeOfFiles(files: GraphFile[]) {
  const store = await openTestStore();
  for (const { path, ...options } of files) await store.load(path, options);
  return store;
}

let last: { key: string; store: Awaited<ReturnType<typeof openTestStore>> } | undefined;

/** For cases that only read. Those with the same data share a store, as long as they follow each other. */
export async function sharedStoreOf(files: GraphFile[]) {
  const key = JSON.stringify(files);
  if (last?.key === key) return last.store;
  if (last) await removeTestStore(last.store);
  last = undefined;
  last = { key, store: await storeOfFiles(files) };
  return last.store;
}
