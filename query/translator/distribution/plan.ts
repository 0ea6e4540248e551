// A plan says where a node's rows are. Making one costs nothing; running it runs the exchanges below the node.
import { type Sql, subquery } from "../../../storage/index.ts";
import type { Thresholds } from "../../thresholds.ts";
import type { Partitioning } from "./partitioning.ts";
import { Shards } from "./shards.ts";
import { replaced } from "./sql-tree.ts";
import { noted, stepOf } from "./steps.ts";
import { onlyReads, rowsRead } from "./workload.ts";

export type ExchangeKind = "gather" | "broadcast" | "repartition";

/** Writes rows to files that every process can read. */
export interface Exchange {
  kind: ExchangeKind;
  title: string;
  /** What can stand after FROM: one for each task, or a single one that only the coordinator can read. */
  source: Sql[] | Sql;
  isWanted: IsWanted;
  /** For a repartition, the number of the shard that a row goes to. */
  destination?: Sql;
}

/** Runs an exchange, and gives a query for its rows: all of them, or those for one shard. */
export type RunExchange = (exchange: Exchange) => Promise<(shard?: number) => Sql>;

/** Whether anything above a node names one of its columns. */
export type IsWanted = (column: string) => boolean;

/** The union over the shards is the whole. */
export type ShardedSql = (shard: number) => Sql;

interface Planned {
  /** The node as one DuckDB would run it. */
  node: Sql;
  isWanted: IsWanted;
}

export interface WholePlan extends Planned {
  partitionings?: undefined;
  run(): Promise<Sql>;
}

export interface ShardedPlan extends Planned {
  partitionings: readonly Partitioning[];
  run(): Promise<ShardedSql>;
}

export type Plan = WholePlan | ShardedPlan;

export interface DistributionSetting {
  workers: number;
  /** Even what is too small to gain. */
  always: boolean;
  thresholds: Thresholds;
  runExchange: RunExchange;
}

/** Moves the rows of one statement's plans between the coordinator and the shards. */
export class Mover {
  readonly shards: Shards;
  readonly thresholds: Thresholds;
  readonly #setting: DistributionSetting;

  constructor(statement: Sql, setting: DistributionSetting) {
    this.thresholds = setting.thresholds;
    this.shards = new Shards(statement, setting.workers, setting.thresholds.shardRows);
    this.#setting = setting;
  }

  isLarge(node: Sql): boolean {
    return isLarge(node, this.#setting);
  }

  /** The rows for the coordinator to read. */
  async gather(plan: Plan, title = "Gather the shards' solutions"): Promise<Sql> {
    if (!plan.partitionings) return plan.run();
    return this.#gains(plan) ? subquery((await this.#exchange("gather", title, plan))()) : plan.node;
  }

  /** The rows for every task to read. */
  async broadcast(plan: Plan, title: string): Promise<Sql> {
    return subquery((await this.#exchange("broadcast", title, plan))());
  }

  repartitioned(plan: Plan, partitioning: Partitioning, purpose: string): ShardedPlan {
    const by = partitioning.by === "range" ? "ranges of ids" : "hash";
    const run = async (): Promise<ShardedSql> => {
      const title = `Repartition ${purpose} by ${by}`;
      const rows = await this.#exchange("repartition", title, plan, this.shards.numberOf(partitioning));
      return (shard) => subquery(rows(shard));
    };
    return { node: plan.node, isWanted: plan.isWanted, partitionings: [partitioning], run };
  }

  #gains({ node }: Plan): boolean {
    return this.#setting.always ? stepOf(node)?.kind !== "files" : !onlyReads(node) && this.isLarge(node);
  }

  async #exchange(kind: ExchangeKind, title: string, plan: Plan, destination?: Sql) {
    const { node, isWanted } = plan;
    let source: Exchange["source"] = node;
    if (!plan.partitionings) source = await plan.run();
    else if (this.isLarge(node)) {
      const sharded = await plan.run();
      source = Array.from({ length: this.shards.count }, (_, shard) => sharded(shard));
    }
    return this.#setting.runExchange({ kind, title, source, isWanted, destination });
  }
}

export function isLarge(node: Sql, { always, thresholds }: DistributionSetting): boolean {
  return always || rowsRead(node, thresholds.keysPassedOn) >= thresholds.distributedRows;
}

/** What the planning of one kind of step works with. */
export interface Site extends Planned {
  mover: Mover;
  /** The plans of the node's inputs. */
  inputs: Plan[];
}

function withInputs({ node, inputs }: Site, replacements: readonly Sql[]): Sql {
  const byInput = new Map(inputs.map((input, at) => [input.node, replacements[at]]));
  return replaced(node, (part) => byInput.get(part));
}

/** The node runs on the coordinator, over what `fetch` makes of each input. */
export function onCoordinator(site: Site, fetch = (input: Plan) => site.mover.gather(input)): WholePlan {
  const { node, isWanted, inputs, mover } = site;
  const run = async () => {
    if (!mover.isLarge(node)) return node;
    const fetched: Sql[] = [];
    for (const input of inputs) fetched.push(await fetch(input));
    return withInputs(site, fetched);
  };
  return { node, isWanted, run };
}

/** The node runs in each shard, with one of `sources` in place of each input. */
export function inShards(
  site: Site,
  sources: readonly Pick<ShardedPlan, "run">[],
  partitionings: readonly Partitioning[],
): ShardedPlan {
  const run = async (): Promise<ShardedSql> => {
    const ready: ShardedSql[] = [];
    for (const source of sources) ready.push(await source.run());
    const inputsOf = (shard: number) => ready.map((source) => source(shard));
    return (shard) => withInputs(site, inputsOf(shard));
  };
  const useful = partitionings.filter(({ columns }) => columns.every(site.isWanted));
  return { node: site.node, isWanted: site.isWanted, partitionings: useful, run };
}

/** Each shard's rows put through a query that thins them out before they are moved. */
export function thinned(input: ShardedPlan, query: (from: Sql) => Sql, isWanted = input.isWanted): ShardedPlan {
  const run = async (): Promise<ShardedSql> => {
    const sharded = await input.run();
    return (shard) => subquery(query(sharded(shard)));
  };
  const node = noted(subquery(query(input.node)), { kind: "rows", input: input.node });
  return { node, isWanted, partitionings: [], run };
}
