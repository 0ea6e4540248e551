// Every store of the SPARQL tests comes from here, so that they can all be run on another kind of store.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Layout, Store, type StoreOptions } from "../../index.ts";
import { termToNTriples } from "../../rdf/index.ts";
import { LAYOUTS } from "../../storage/index.ts";

export interface TestStoreOptions extends StoreOptions {
  /** By default the one that PERIPLUS_TEST_LAYOUT names, or else the first. */
  layout?: Layout;
  folderName?: string;
}

/** Gives even a few dozen triples several partitions, and each predicate a table of its own. */
export const FINELY_DIVIDED = { partitionBytes: 2000, minTableRows: 1 };

/** With PERIPLUS_TEST_DISTRIBUTED, the workers run every query, over several partitions. */
function distributed(): StoreOptions {
  return process.env.PERIPLUS_TEST_DISTRIBUTED
    ? { distribute: "always", partitionBytes: FINELY_DIVIDED.partitionBytes }
    : {};
}

const opened = new Map<Store, string>();

export async function openTestStore({ layout, folderName = "store", ...options }: TestStoreOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), "periplus-test-"));
  const cluster = process.env.PERIPLUS_TEST_CLUSTER || undefined;
  const store = await Store.open(join(folder, folderName), { create: true, cluster, ...distributed(), ...options });
  opened.set(store, folder);
  const wanted = layout ?? (process.env.PERIPLUS_TEST_LAYOUT as Layout) ?? LAYOUTS[0];
  if ((await store.info()).layout !== wanted) await store.compact({ layout: wanted });
  return store;
}

export async function removeTestStore(store: Store) {
  await store.close();
  rmSync(opened.get(store), { recursive: true, force: true });
  opened.delete(store);
}

export async function removeTestStores() {
  for (const store of [...opened.keys()]) await removeTestStore(store);
}

export const PREFIXES = {
  "": "http://example.org/",
  xsd: "http://www.w3.org/2001/XMLSchema#",
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
};

export const PROLOGUE = Object.entries(PREFIXES)
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`)
  .join("");

/** A store that holds this TriG, which may use PREFIXES. */
export async function storeWith(trig: string, options?: TestStoreOptions) {
  const store = await openTestStore(options);
  await store.load({ data: PROLOGUE + trig, format: "trig" });
  return store;
}

/** A term as it would be written with PREFIXES, or "-" for none. */
export function shortForm(term) {
  if (!term) return "-";
  return Object.entries(PREFIXES).reduce(
    (text, [prefix, iri]) => text.replace(new RegExp(`<${iri}([\\w-]*)>$`), `${prefix}:$1`),
    termToNTriples(term),
  );
}

/** The solutions of a query that may use PREFIXES, each as a line of short forms. */
export async function linesOf(store: Store, sparql: string, options = {}) {
  const result = await store.query(sparql, { prefixes: PREFIXES, ...options });
  if (result.form !== "select") throw new Error("Not a SELECT query");
  const solutions = (await result.toArray()).map((solution) => new Map(Object.entries(solution)));
  return solutions.map((solution) => result.variables.map((name) => shortForm(solution.get(name))).join(" "));
}
