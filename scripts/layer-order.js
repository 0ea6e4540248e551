/** Each may import only from those before it. "index.ts" is the package's own entry point. */
export const LAYERS = [
  "rdf",
  "geometry",
  "storage",
  "workers",
  "loader",
  "query",
  "geotriples",
  "interlink",
  "library",
  "index.ts",
  "server",
  "cli",
  "web",
  "benchmarks",
];
