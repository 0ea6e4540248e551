// Splits a statement into stages that run as a task for each shard, and what is left for the coordinator.
import { type Sql, sql, subquery } from "../../../storage/index.ts";
import { orderBy } from "../relation.ts";
import { planGroup } from "./group-plan.ts";
import { planJoin } from "./join-plan.ts";
import { carriedOver, isSame, renamesIn } from "./partitioning.ts";
import {
  type DistributionSetting,
  type IsWanted,
  inShards,
  isLarge,
  Mover,
  onCoordinator,
  type Plan,
  type ShardedSql,
  type Site,
  thinned,
} from "./plan.ts";
import { isWindow, namesAmong, nodesOf } from "./sql-tree.ts";
import { type RowStep, type SliceStep, stepOf, type UnionStep } from "./steps.ts";
import { inputsBelow } from "./workload.ts";

/** Runs those stages. What comes back gives the same rows as `statement`, which must name the columns that it selects. */
export async function distribute(statement: Sql, setting: DistributionSetting): Promise<Sql> {
  if (!isLarge(statement, setting)) return statement;
  const mover = new Mover(statement, setting);
  return mover.gather(planOf(mover, statement, () => false));
}

function planOf(mover: Mover, node: Sql, isWanted: IsWanted): Plan {
  const step = stepOf(node);
  if (step?.kind === "scan") {
    const partitionings = namesAmong([step.key]).map((key) => ({ by: "range" as const, columns: [key] }));
    return { node, isWanted, partitionings, run: async () => (shard: number) => mover.shards.scan(node, step, shard) };
  }
  if (step?.kind === "files") {
    const run = async () => (shard: number) => mover.shards.files(step.paths, shard);
    return { node, isWanted, partitionings: [], run };
  }
  const below = inputsBelow(node);
  const inputSet = new Set(below);
  const own = [...nodesOf(node, (part) => inputSet.has(part))].filter((part) => !inputSet.has(part));
  const named = new Set(namesAmong(own));
  const inputs = below.map((input) => planOf(mover, input, (column) => named.has(column) || isWanted(column)));
  const site: Site = { mover, node, isWanted, inputs };
  if (!step || own.some(isWindow) || inputSet.size < below.length) return onCoordinator(site);
  switch (step.kind) {
    case "rows":
      return planRows(site, step);
    case "join":
      return planJoin(site, step);
    case "union":
      return planUnion(site, step);
    case "group":
      return planGroup(site, step);
    case "slice":
      return planSlice(site, step);
  }
}

function planRows(site: Site, { definitions = [], replaces }: RowStep): Plan {
  const [input] = site.inputs;
  if (!input.partitionings) return onCoordinator(site);
  const renamed = carriedOver(input.partitionings, renamesIn(definitions));
  return inShards(site, [input], replaces ? renamed : [...input.partitionings, ...renamed]);
}

function planUnion(site: Site, { branches }: UnionStep): Plan {
  const { mover, inputs } = site;
  const gains = (input: Plan) => input.partitionings && mover.isLarge(input.node);
  if (!inputs.every((input) => input.partitionings) && !inputs.some(gains)) return onCoordinator(site);
  const [first, ...others] = inputs.map(({ partitionings = [] }, at) =>
    carriedOver(partitionings, renamesIn(branches[at].definitions)),
  );
  const common = first.filter((one) => others.every((held) => held.some((other) => isSame(one, other))));
  const inFirstShard = async (input: Plan): Promise<ShardedSql> => {
    const rows = await mover.broadcast(input, "Hand a branch of a union to the workers");
    return (shard) => (shard === 0 ? rows : subquery(sql`FROM ${rows} WHERE FALSE`));
  };
  const sources = inputs.map((input) => (input.partitionings ? input : { run: () => inFirstShard(input) }));
  return inShards(site, sources, common);
}

function planSlice(site: Site, { input: { order }, count }: SliceStep): Plan {
  const [input] = site.inputs;
  if (!input.partitionings) return onCoordinator(site);
  const firsts = thinned(input, (from) => sql`FROM ${from}${orderBy(order)} LIMIT ${count}`);
  return onCoordinator(site, () => site.mover.gather(firsts, `Gather the first ${count} solutions of each shard`));
}
