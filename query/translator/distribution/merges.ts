// Aggregates that can be put together from aggregates over the shards.
import { type Sql, sql } from "../../../storage/index.ts";

export interface Merge {
  /** `partial` has each shard compute an aggregate, and names the column that holds it. */
  combine(partial: (aggregate: Sql) => Sql): Sql;
  /** It holds only if rows that agree in these columns lie in one shard. */
  together?: readonly Sql[];
}

const merges = new WeakMap<Sql, Merge>();

export function mergeable(aggregate: Sql, combine: Merge["combine"], together?: readonly Sql[]): Sql {
  merges.set(aggregate, { combine, together });
  return aggregate;
}

export function mergeOf(aggregate: Sql): Merge | undefined {
  return merges.get(aggregate);
}

/** An aggregate that gives its value when the function `merge` is applied to its values in the shards. */
export function mergedBy(merge: Sql, aggregate: Sql): Sql {
  return mergeable(aggregate, (partial) => sql`${merge}(${partial(aggregate)})`);
}

export function mergedCount(count: Sql, together?: readonly Sql[]): Sql {
  return mergeable(count, (partial) => sql`sum(${partial(count)})::BIGINT`, together);
}

export function mergedList(items: Sql): Sql {
  return mergeable(items, (partial) => sql`flatten(list(${partial(items)}))`);
}
