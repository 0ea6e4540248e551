import { defineConfig } from "vitest/config";

const shared = {
  // Worker processes inherit this flag, so they run the TypeScript sources too.
  execArgv: ["--import", "tsx"],
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/suites/**"] } },
      // These need the public suites in ../shared, or services such as PostGIS.
      { test: { ...shared, name: "suites", include: ["test/suites/**/*.test.ts"] } },
    ],
  },
});
