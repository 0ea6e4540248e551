import { closeSync, openSync, readSync } from "node:fs";
import oxigraph from "oxigraph";
import { answerCalls } from "../harness/remote.ts";
import { timeCsv, timed } from "../harness/timing.ts";

const CHUNK_BYTES = 1 << 20;

const store = new oxigraph.Store();

function* chunksOf(file: string): Iterable<Uint8Array> {
  const descriptor = openSync(file, "r");
  for (;;) {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const length = readSync(descriptor, chunk);
    if (length === 0) return closeSync(descriptor);
    yield chunk.subarray(0, length);
  }
}

const api = {
  /** Without a transaction or validation, which is its fastest way. */
  async load(file: string) {
    const options = { format: "application/n-triples", no_transaction: true, lenient: true };
    const { ms } = await timed(() => store.load(chunksOf(file), options));
    return { ms, triples: store.size };
  },

  query(sparql: string, check: boolean) {
    return timeCsv(() => [Buffer.from(String(store.query(sparql, { results_format: "text/csv" })))], check);
  },
};

export type OxigraphApi = typeof api;

answerCalls(api);
