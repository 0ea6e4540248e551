import { type LoadOptions, PeriplusError, type QueryOptions, Store, type StoreOptions } from "../../index.ts";
import { answerCalls } from "../harness/remote.ts";
import { timeCsv, timed } from "../harness/timing.ts";

let store: Store;

const api = {
  async open(path: string, options: StoreOptions) {
    store = await Store.open(path, options);
  },

  async load(file: string, options: LoadOptions) {
    const { ms, value } = await timed(() => store.load(file, options));
    return { ms, triples: value.totalTriples, bytes: value.totalBytes };
  },

  async query(sparql: string, options: QueryOptions, check: boolean) {
    try {
      return await timeCsv(async () => (await store.query(sparql, options)).serialize("csv"), check);
    } catch (error) {
      if (!(error instanceof PeriplusError && error.code === "timeout")) throw error;
    }
  },

  async update(sparql: string) {
    return (await timed(() => store.update(sparql))).ms;
  },
};

export type PeriplusApi = typeof api;

answerCalls(api);
