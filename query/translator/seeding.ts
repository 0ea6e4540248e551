// A path between two variables is costly unless it starts from known values, so those are handed down to it.
import { join, type Operation, union } from "../algebra.ts";
import { certainIn, forEachOperation, variablesOf } from "../algebra-walk.ts";
import { optimise } from "../rewrites/index.ts";
import type { Context } from "./context.ts";
import { distinctOn } from "./grouping-terms.ts";
import type { Operand } from "./operand.ts";
import { type Relation, termIn } from "./relation.ts";

export function hasOpenPath(root: Operation): boolean {
  let found = false;
  forEachOperation(root, (part) => {
    found ||= part.kind === "path" && part.subject.kind === "variable" && part.object.kind === "variable";
  });
  return found;
}

/** The pattern's solutions, or at least all that are compatible with one of `known`. */
export function translateSeeded(context: Context, pattern: Operation, known: Relation | undefined): Promise<Relation> {
  const seeded = (branch: Operation) => {
    const shared = [...new Set(certainIn(branch))].filter((name) => known && termIn(known, name).certain);
    if (!known || shared.length === 0) return branch;
    return optimise(join([{ kind: "table", relation: distinctOn(context.names, known, shared) }, branch]));
  };
  return context.translate(union((pattern.kind === "union" ? pattern.inputs : [pattern]).map(seeded)));
}

/** A union that waits for the solutions of the rest of its join. */
export function seededOperand(context: Context, pattern: Operation): Operand {
  const [variables, nodes] = [variablesOf(pattern), context.snapshot.nextId + 1];
  return {
    variables,
    certain: certainIn(pattern),
    rows: nodes * nodes,
    distinctOf: () => nodes,
    startsFrom: variables,
    open: (known) => translateSeeded(context, pattern, known),
  };
}
