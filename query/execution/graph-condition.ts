import { DEFAULT_GRAPH, findNodes, type Sql, sql } from "../../storage/index.ts";
import type { GraphName } from "../syntax/updates.ts";
import type { Execution } from "./execution.ts";

/** Undefined for a graph whose name the store has never seen. */
export async function inGraph({ session, snapshot }: Execution["setting"], graph: GraphName): Promise<Sql | undefined> {
  const id = graph === null ? DEFAULT_GRAPH : (await findNodes(session, snapshot, [graph])).get(graph);
  return id === undefined ? undefined : sql`g = ${id}`;
}
