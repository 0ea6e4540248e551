// A join stays within the shards if its sides are partitioned alike. Otherwise whatever is cheapest to move moves.
import { liveColumns } from "../relation.ts";
import { carriedOver, type Equalities, isSame, type Partitioning, withoutRepeats } from "./partitioning.ts";
import { inShards, onCoordinator, type Plan, type ShardedPlan, type Site } from "./plan.ts";
import { equalitiesIn, namesAmong } from "./sql-tree.ts";
import { type JoinStep, stepOf } from "./steps.ts";
import { rowsRead } from "./workload.ts";

interface Side {
  plan: Plan;
  rows: number;
  /** Its columns, each with the one of the other side that it must equal. */
  keys: Equalities;
}

type Source = Pick<ShardedPlan, "run" | "partitionings">;

interface Method {
  /** In rows read. */
  cost: number;
  sources: Source[];
}

export function planJoin(site: Site, step: JoinStep): Plan {
  const { mover, node } = site;
  const sides = sidesOf(site, step);
  const repartitions = repartitionsOf(site, sides);
  const inPlace = repartitions.find(({ sources }) => sources.every((source, at) => source === sides[at].plan));
  const gains = () => sides.some(({ plan }) => plan.partitionings && mover.isLarge(plan.node)) && mover.isLarge(node);
  const cheapest = () => [...broadcastsOf(site, step, sides), ...repartitions].sort((a, b) => a.cost - b.cost).at(0);
  const method = inPlace ?? (gains() ? cheapest() : undefined);
  if (!method) return onCoordinator(site);
  const [left, right] = method.sources.map(({ partitionings }) => partitionings);
  // Where a left row has no match, the right columns are NULL in whatever shard it lies.
  const ofRight = step.isInner
    ? [...right, ...carriedOver(left, sides[0].keys), ...carriedOver(right, sides[1].keys)]
    : [];
  return inShards(site, method.sources, withoutRepeats([...left, ...ofRight]));
}

function sidesOf({ inputs }: Site, { left, right, condition }: JoinStep): Side[] {
  const own = new Set(namesAmong(liveColumns(left)));
  const keys = equalitiesIn(condition)
    .filter(([a, b]) => own.has(a) !== own.has(b))
    .map(([a, b]) => (own.has(a) ? ([a, b] as const) : ([b, a] as const)));
  return [
    { plan: inputs[0], rows: left.rows, keys },
    { plan: inputs[1], rows: right.rows, keys: keys.map(([a, b]) => [b, a]) },
  ];
}

/** One side goes to where the other lies, or both go by the hash of their keys. */
function repartitionsOf({ mover }: Site, sides: readonly Side[]): Method[] {
  const [left, right] = sides;
  const pairs = [...new Map(left.keys)];
  const hashed: Partitioning[] = pairs.length > 0 ? [{ by: "hash", columns: pairs.map(([column]) => column) }] : [];
  const ofLeft = [...(left.plan.partitionings ?? []), ...carriedOver(right.plan.partitionings ?? [], right.keys)];
  return [...ofLeft, ...hashed].flatMap((partitioning) =>
    carriedOver([partitioning], left.keys).map((counterpart) => {
      const wanted = [partitioning, counterpart];
      const sources = sides.map(({ plan }, at) =>
        plan.partitionings?.some((held) => isSame(held, wanted[at]))
          ? (plan as ShardedPlan)
          : mover.repartitioned(plan, wanted[at], "a side of a join"),
      );
      const moved = sides.reduce((sum, { plan, rows }, at) => sum + (sources[at] === plan ? 0 : rows), 0);
      return { cost: moved * mover.thresholds.repartitionCost, sources };
    }),
  );
}

function broadcastsOf(site: Site, { isInner }: JoinStep, sides: readonly Side[]): Method[] {
  return (isInner ? [0, 1] : [1]).flatMap((at) => {
    const [side, { plan: other }] = [sides[at], sides[1 - at]];
    if (!other.partitionings) return [];
    const everywhere = { partitionings: [], run: () => broadcast(site, side).then((rows) => () => rows) };
    return [
      { cost: side.rows * site.mover.shards.count, sources: at === 0 ? [everywhere, other] : [other, everywhere] },
    ];
  });
}

/** A scan that keeps most of what it reads needs no copy: every task reads the store's own files. */
async function broadcast({ mover }: Site, { plan, rows }: Side) {
  const isStored = stepOf(plan.node)?.kind === "scan" && rowsRead(plan.node, 0) <= rows * 2;
  return isStored ? plan.node : mover.broadcast(plan, "Broadcast a side of a join");
}
