// SQL's three-valued logic is SPARQL's, with NULL for an error.
import { and, not, or } from "../../../storage/index.ts";
import { booleanTerm, truthOf } from "../literals.ts";
import { isBound } from "../term.ts";
import { choose, firstBound } from "../term-merging.ts";
import type { FunctionTable } from "./signature.ts";

export const LOGIC: FunctionTable = {
  "&&": (_, ...args) => booleanTerm(and(...args.map(truthOf))),
  "||": (_, ...args) => booleanTerm(or(...args.map(truthOf))),
  "!": (_, term) => booleanTerm(not(truthOf(term))),
  bound: (_, term) => booleanTerm(isBound(term), true),
  if(scope, condition, then, otherwise) {
    const truth = truthOf(condition);
    return choose([
      [truth, scope.identified(then)],
      [not(truth), scope.identified(otherwise)],
    ]);
  },
  coalesce: (scope, ...args) => firstBound(args.map((term) => scope.identified(term))),
};
