import { availableParallelism } from "node:os";
import { dirname, join, relative, resolve, sep } from "node:path";
import { defineConfig, type Plugin } from "vitest/config";

const ROOT = import.meta.dirname;
const DIST = join(ROOT, "dist");
const NOT_COMPILED = ["test", "web", "node_modules"];

/** A test that imports a source file gets what was compiled from it, and so do the workers that it starts. */
const compiledSources: Plugin = {
  name: "compiled-sources",
  enforce: "pre",
  resolveId(source, importer) {
    if (!importer || !/^\..*\.ts$/.test(source)) return null;
    const path = relative(ROOT, resolve(dirname(importer), source));
    return NOT_COMPILED.includes(path.split(sep)[0]) ? null : join(DIST, path.replace(/\.ts$/, ".js"));
  },
};

const shared = {
  // Node loads the compiled code itself, as it does for users.
  server: { deps: { external: [new RegExp(`^${DIST.replace(/\W/g, "\\$&")}`)] } },
  // These only end a hang. The longest tests take two minutes on two slow cores that they share with other files.
  testTimeout: 480_000,
  hookTimeout: 480_000,
  // Tests spend much of their time waiting for DuckDB, workers and the disk.
  maxWorkers: Math.max(3, availableParallelism() - 1),
  // Files share their modules and worker processes, which take longer to start than most files take to run.
  isolate: false,
};

/** These start first, since they take longest. Two import other files' tests, which needs modules of their own. */
const LONG = ["distributed-queries", "sparql-property-layout", "durability/crashes"].map(
  (name) => `test/suites/${name}.test.ts`,
);

const PROJECTS = [
  { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/suites/**"] },
  // The rest need the public suites in ../shared, or services such as PostGIS.
  { name: "long-suites", isolate: true, include: LONG },
  { name: "suites", include: ["test/suites/**/*.test.ts"], exclude: LONG },
];

export default defineConfig({
  test: {
    globalSetup: "test/compile.ts",
    projects: PROJECTS.map((project) => ({ plugins: [compiledSources], test: { ...shared, ...project } })),
  },
});
