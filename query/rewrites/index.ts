import type { Operation } from "../algebra.ts";
import { bindLate } from "./bind-late.ts";
import { flattenJoins } from "./flatten-joins.ts";
import { joinFirst } from "./join-first.ts";
import { pushFilters } from "./push-filters.ts";

const PASSES = [flattenJoins, joinFirst, flattenJoins, pushFilters, flattenJoins, bindLate];

/** An equivalent tree that runs faster. */
export function optimise(root: Operation): Operation {
  return PASSES.reduce((operation, pass) => pass(operation), root);
}

export { flattenJoins };
