import type { Snapshot } from "../../storage/index.ts";
import type { Operation } from "../algebra.ts";
import { rewriteUp } from "../algebra-walk.ts";
import type { QueryOptions } from "../options.ts";
import { RdfsPatterns } from "./rdfs-patterns.ts";
import { relatedBy } from "./relation-properties.ts";
import { type ReadNodes, schemaOf } from "./schema.ts";

export type { ReadNodes };

/** The pattern, matching also what RDFS and GeoSPARQL's rules derive, as far as the options ask for that. */
export async function withEntailment(
  root: Operation,
  snapshot: Snapshot,
  { rdfs = false, rewrite = true }: QueryOptions,
  read: ReadNodes,
): Promise<Operation> {
  if (!rdfs && !rewrite) return root;
  const patterns = rdfs ? new RdfsPatterns(await schemaOf(snapshot, read), snapshot, rewrite) : undefined;
  return rewriteUp(root, (operation) => {
    if (operation.kind !== "triple") return operation;
    if (patterns) return patterns.entailing(operation);
    const { predicate } = operation;
    return (predicate.kind === "constant" && relatedBy(predicate.term.value, operation, snapshot)) || operation;
  });
}
