import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const shared = {
  // Worker processes inherit this flag, so they run the TypeScript sources too.
  execArgv: ["--import", "tsx"],
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // Tests spend much of their time waiting for DuckDB, workers and the disk.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  // Files share their modules and worker processes, which take longer to start than most files take to run.
  isolate: false,
};

/** These start first, since they take longest. Two import other files' tests, which needs modules of their own. */
const LONG = ["distributed-queries", "sparql-property-layout", "durability/crashes"].map(
  (name) => `test/suites/${name}.test.ts`,
);

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/suites/**"] } },
      // The rest need the public suites in ../shared, or services such as PostGIS.
      { test: { ...shared, name: "long-suites", isolate: true, include: LONG } },
      { test: { ...shared, name: "suites", include: ["test/suites/**/*.test.ts"], exclude: LONG } },
    ],
  },
});
