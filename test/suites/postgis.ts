export { startPostgis } from "../../benchmarks/engines/postgis-cluster.ts";
