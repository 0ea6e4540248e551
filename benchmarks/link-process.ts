import { linkSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { type LinkOptions, Store } from "../index.ts";
import { answerCalls } from "./harness/remote.ts";
import { timed } from "./harness/timing.ts";

/** A store's files never change, so hard links make a true copy. */
function cloneFolder(from: string, to: string): void {
  mkdirSync(to);
  for (const name of readdirSync(from)) {
    const clone = statSync(join(from, name)).isDirectory() ? cloneFolder : linkSync;
    clone(join(from, name), join(to, name));
  }
}

const api = {
  /** Makes `path` a copy of the store as it was loaded. */
  async reset(original: string, path: string) {
    rmSync(path, { recursive: true, force: true });
    cloneFolder(original, path);
  },

  /** Without `commits` the links are thrown away as they are written. */
  async link(path: string, options: LinkOptions, commits: boolean) {
    const discard = async (lines: AsyncIterable<Uint8Array>) => {
      for await (const _ of lines);
    };
    const store = await Store.open(path);
    try {
      // This starts DuckDB, just as PostGIS is running and connected.
      await store.ask("ASK {}");
      const { ms, value } = await timed(() => store.link({ ...options, output: commits ? undefined : discard }));
      return { ms, report: value };
    } finally {
      await store.close();
    }
  },
};

export type LinkApi = typeof api;

answerCalls(api);
