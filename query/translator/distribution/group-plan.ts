// GROUP BY and DISTINCT: within the shards, or in two phases, or after bringing each group's rows together.
import { list, name, printSql, type Sql, sql, subquery } from "../../../storage/index.ts";
import { type Merge, mergeOf } from "./merges.ts";
import { carriedOver, keepsTogether, type Partitioning, renamesIn } from "./partitioning.ts";
import { inShards, onCoordinator, type Plan, type ShardedPlan, type Site, thinned } from "./plan.ts";
import { namesAmong, replaced, uncast } from "./sql-tree.ts";
import type { GroupStep } from "./steps.ts";

export function planGroup(site: Site, step: GroupStep): Plan {
  const { mover, node } = site;
  const [input] = site.inputs;
  if (!input.partitionings) return onCoordinator(site);
  if (keepsTogether(input.partitionings, step.keys)) return groupedInShards(site, step, input);
  if (!mover.isLarge(node)) return onCoordinator(site);
  const merges = mergesOf(step);
  const canMerge = ({ partitionings }: ShardedPlan) =>
    merges?.every(({ together }) => !together || keepsTogether(partitionings, together));
  if (canMerge(input)) return inTwoPhases(site, step, input);
  const byKeys = hashOf(step.keys);
  if (byKeys) return groupedInShards(site, step, mover.repartitioned(input, byKeys, "solutions to group"));
  const byValues = hashOf(merges?.find(({ together }) => together)?.together ?? []);
  const apart = byValues && mover.repartitioned(input, byValues, "values to count");
  return apart && canMerge(apart) ? inTwoPhases(site, step, apart) : onCoordinator(site);
}

function hashOf(keys: readonly Sql[]): Partitioning | undefined {
  const columns = [...new Set(namesAmong(keys))];
  return columns.length > 0 ? { by: "hash", columns } : undefined;
}

function groupedInShards(site: Site, { definitions }: GroupStep, input: ShardedPlan): Plan {
  return inShards(site, [input], carriedOver(input.partitionings, renamesIn(definitions)));
}

/** Undefined unless every aggregate has one. */
function mergesOf({ keys, definitions }: GroupStep): Merge[] | undefined {
  if (keys.some((key) => key.kind !== "name")) return undefined;
  const aggregates = definitions.map(([, expression]) => uncast(expression)).filter((part) => !keys.includes(part));
  const merges = aggregates.flatMap((aggregate) => mergeOf(aggregate) ?? []);
  return merges.length === aggregates.length ? merges : undefined;
}

/** Each shard aggregates its own rows. The coordinator merges a few groups, and the workers many. */
function inTwoPhases(site: Site, step: GroupStep, input: ShardedPlan): Plan {
  const { mover } = site;
  const { partials, merged } = phasesOf(step);
  const select = (columns: readonly Sql[], from: Sql) => sql`SELECT ${list(columns)}\nFROM ${from}${step.clauses}`;
  const partial = thinned(
    input,
    (from) => select(partials, from),
    () => true,
  );
  const merging = { ...site, node: subquery(select(merged, partial.node)), inputs: [partial] };
  const byKeys = step.groups > mover.thresholds.fewSolutions ? hashOf(step.keys) : undefined;
  const plan = byKeys
    ? groupedInShards(merging, step, mover.repartitioned(partial, byKeys, "partial groups"))
    : onCoordinator(merging, () => mover.gather(partial, "Gather partial groups"));
  return { ...plan, node: site.node };
}

function phasesOf({ keys, definitions }: GroupStep): { partials: Sql[]; merged: Sql[] } {
  const partials = [...new Set(namesAmong(keys))].map(name);
  const columns = new Map<string, Sql>();
  const partial = (aggregate: Sql) => {
    const text = printSql(aggregate);
    const column = columns.get(text) ?? name(`partial${columns.size}`);
    if (!columns.has(text)) partials.push(sql`${aggregate} AS ${column}`);
    columns.set(text, column);
    return column;
  };
  const merged = definitions.map(
    ([column, expression]) => sql`${replaced(expression, (part) => mergeOf(part)?.combine(partial))} AS ${column}`,
  );
  return { partials, merged };
}
