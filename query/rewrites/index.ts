import type { Operation } from "../algebra.ts";
import { bindLate } from "./bind-late.ts";
import { flattenJoins } from "./flatten-joins.ts";
import { gatherEqualities } from "./gather-equalities.ts";
import { joinFirst } from "./join-first.ts";
import { joinIntoBranches } from "./join-into-branches.ts";
import { pushFilters } from "./push-filters.ts";

const PASSES = [
  gatherEqualities,
  flattenJoins,
  joinFirst,
  flattenJoins,
  joinIntoBranches,
  flattenJoins,
  pushFilters,
  flattenJoins,
  bindLate,
];

/** An equivalent tree that runs faster. */
export function optimise(root: Operation): Operation {
  return PASSES.reduce((operation, pass) => pass(operation), root);
}

export { liftBind } from "./lift-bind.ts";
export { isolateNearestFilters } from "./nearest-filters.ts";
export { flattenJoins };
