import { serveTasks } from "../workers/index.ts";

serveTasks({
  loader: async () => (await import("../loader/index.ts")).LOADER_TASKS,
  geotriples: async () => (await import("../geotriples/index.ts")).GEOTRIPLES_TASKS,
  interlink: async () => (await import("../interlink/index.ts")).INTERLINK_TASKS,
  query: async () => (await import("../query/index.ts")).QUERY_TASKS,
});
