import { serveTasks } from "../workers/index.ts";

serveTasks({
  loader: async () => (await import("../loader/index.ts")).LOADER_TASKS,
  geotriples: async () => (await import("../geotriples/index.ts")).GEOTRIPLES_TASKS,
  query: async () => (await import("../query/index.ts")).QUERY_TASKS,
});
