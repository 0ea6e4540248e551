import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const shared = {
  // Worker processes inherit this flag, so they run the TypeScript sources too.
  execArgv: ["--import", "tsx"],
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // Tests spend much of their time waiting for DuckDB, workers and the disk.
  maxWorkers: Math.max(2, availableParallelism() - 1),
};

export default defineConfig({
  test: {
    projects: [
      // Files share their modules and worker processes, which take longer to start than most files take to run.
      {
        test: { ...shared, name: "unit", isolate: false, include: ["test/**/*.test.ts"], exclude: ["test/suites/**"] },
      },
      // These need the public suites in ../shared, or services such as PostGIS.
      { test: { ...shared, name: "suites", include: ["test/suites/**/*.test.ts"] } },
    ],
  },
});
