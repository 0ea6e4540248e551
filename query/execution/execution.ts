import { join } from "node:path";
import {
  DEFAULT_GRAPH,
  openLocalScratch,
  openQueryScratch,
  type ScratchFolder,
  type Session,
  type Snapshot,
} from "../../storage/index.ts";
import type { Executor } from "../../workers/index.ts";
import type { Dataset, Operation, Triple } from "../algebra.ts";
import { printOperation } from "../algebra-printer.ts";
import { forEachOperation, namesIn, ownExpressions, slotsOf, subexpressions } from "../algebra-walk.ts";
import { withEntailment } from "../entailment/index.ts";
import type { Distribution, Optimisations, QueryOptions } from "../options.ts";
import { isolateNearestFilters, optimise } from "../rewrites/index.ts";
import { THRESHOLDS } from "../thresholds.ts";
import {
  ColumnNames,
  type Context,
  type GraphScope,
  type Relation,
  translate,
  VariableUsage,
} from "../translator/index.ts";
import { QueryStages } from "./query-stages.ts";
import { nodeReader } from "./schema-reading.ts";
import type { StageLog } from "./stage-log.ts";

export interface ExecutionSetting {
  snapshot: Snapshot;
  session: Session;
  storeFolder: string;
  executor: Executor;
  localPool: Executor;
  cacheBytes: number;
  signal: AbortSignal;
  log: StageLog;
  options: QueryOptions;
}

/** A pattern to solve, and what will be taken from its solutions. */
export interface Problem {
  pattern: Operation;
  dataset?: Dataset;
  variables?: readonly string[];
  template?: readonly Triple[];
}

export interface Solved {
  context: Context;
  relation: Relation;
  describePlan(): string;
}

const ALL_OPTIMISATIONS: Optimisations = {
  planner: true,
  linkingTables: true,
  thematicFirst: true,
  spatialIndex: true,
  idRanges: true,
};

/** DuckDB remembers what it knows of a file by its path, and a folder may serve several queries. */
let scratchFiles = 0;

/** One run of a query or update operation, on one snapshot and one session. */
export class Execution {
  readonly setting: ExecutionSetting;
  readonly stages: QueryStages;
  readonly #names = new ColumnNames();
  readonly #now = new Date();
  readonly #distribution: Distribution;
  #scratch: ScratchFolder | undefined;

  constructor(setting: ExecutionSetting) {
    this.setting = setting;
    const { distribute = "auto", thresholds } = setting.options;
    this.#distribution = distribute === "auto" && !setting.executor.isRemote ? "never" : distribute;
    this.stages = new QueryStages(
      {
        ...setting,
        distribution: this.#distribution,
        thresholds: { ...THRESHOLDS, ...thresholds },
        scratchPath: () => this.#scratchPath(),
      },
      setting.options.allowedUrls ?? [],
    );
  }

  /** Runs all stages but the last, and gives the SQL for that. */
  async solve(problem: Problem, options = this.setting.options): Promise<Solved> {
    const { context, plan } = await this.prepare(problem, options);
    return { context, relation: await context.translate(plan), describePlan: () => printOperation(plan) };
  }

  /** The optimised algebra, and what translating it needs. */
  async prepare(
    { pattern, dataset: written, variables = [], template = [] }: Problem,
    options = this.setting.options,
  ): Promise<{ context: Context; plan: Operation }> {
    const { snapshot } = this.setting;
    const entailed = await withEntailment(isolateNearestFilters(pattern), snapshot, options, nodeReader(this));
    const optimisations = { ...ALL_OPTIMISATIONS, ...options.optimisations };
    const plan = optimisations.planner ? optimise(entailed) : entailed;
    const dataset = datasetOf(options) ?? written;
    const graphs = [...(dataset?.defaultGraphs ?? []), ...(dataset?.namedGraphs ?? [])];
    const ids = await this.stages.findNodes([...[plan, ...template].flatMap(irisIn), ...graphs]);
    const context: Context = {
      snapshot,
      stages: this.stages,
      names: this.#names,
      ids,
      graphs: graphScopeOf(dataset, ids, options),
      usage: new VariableUsage(plan, [...variables, ...namesIn(template.flatMap(slotsOf))]),
      optimisations,
      thresholds: { ...THRESHOLDS, ...options.thresholds },
      now: this.#now,
      translate: (operation) => translate(context, operation),
    };
    return { context, plan };
  }

  close(): void {
    this.setting.session.close();
    this.#scratch?.remove();
  }

  #scratchPath(): string {
    this.#scratch ??= this.#distribution === "never" ? openLocalScratch() : openQueryScratch(this.setting.storeFolder);
    return join(this.#scratch.path, `${scratchFiles++}.part`);
  }
}

function datasetOf({ defaultGraphs = [], namedGraphs = [] }: QueryOptions): Dataset | undefined {
  return defaultGraphs.length + namedGraphs.length > 0 ? { defaultGraphs, namedGraphs } : undefined;
}

function graphScopeOf(
  dataset: Dataset | undefined,
  ids: ReadonlyMap<string, number>,
  options: QueryOptions,
): GraphScope {
  if (!dataset) return { defaults: options.unionDefaultGraph ? "all" : [DEFAULT_GRAPH], named: "all" };
  const known = (iris: readonly string[]) => [...new Set(iris.flatMap((iri) => ids.get(iri) ?? []))];
  return { defaults: known(dataset.defaultGraphs), named: dataset.namedGraphs ? known(dataset.namedGraphs) : "all" };
}

function irisIn(root: Operation): string[] {
  const iris: string[] = [];
  forEachOperation(root, (operation) => {
    for (const part of ownExpressions(operation).flatMap(subexpressions)) {
      if (part.kind === "constant" && part.term.termType === "NamedNode") iris.push(part.term.value);
    }
  });
  return iris;
}
