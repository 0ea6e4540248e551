import { PeriplusError } from "../../rdf/index.ts";
import type { Operation } from "../algebra.ts";
import { forEachOperation, ownExpressions, rewriteUp, subexpressions } from "../algebra-walk.ts";
import { isNearestFilter, NEAREST, nearestFilterOf } from "../distance-measures.ts";
import { conjunctsOf } from "./flatten-joins.ts";

const usesIn = (operation: Operation) => ownExpressions(operation).flatMap(subexpressions).filter(isNearestFilter);

/** Makes each nearest-neighbour filter a filter of its own, and refuses one that stands where it has no meaning. */
export function isolateNearestFilters(root: Operation): Operation {
  return rewriteUp(root, (operation) => {
    for (const part of ownExpressions(operation).flatMap(subexpressions)) {
      if (part.kind === "exists")
        forEachOperation(part.pattern, (inner) => usesIn(inner).length > 0 && refuse("cannot stand inside EXISTS"));
    }
    const [use, another] = usesIn(operation);
    if (!use) return operation;
    if (another) refuse("can stand only once in a group: give each its own { }");
    const hasFilters = operation.kind === "join" || operation.kind === "optional";
    const filters = hasFilters ? operation.filters.flatMap(conjunctsOf) : [];
    if (!hasFilters || !filters.includes(use)) return refuse("must be a FILTER by itself, or joined to others by &&");
    nearestFilterOf(use);
    return { ...operation, filters };
  });
}

function refuse(reason: string): never {
  throw new PeriplusError("unsupported", `<${NEAREST.iri}> ${reason}`);
}
