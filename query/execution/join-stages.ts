// The stages that search the spatial index: joins, anti-joins and nearest neighbours.

import { writeFileSync } from "node:fs";
import { type RowChoice, sameCoordinates } from "../../geometry/index.ts";
import { doublesOf, type GeometryFile, readParquet, type Sql, sql, subquery } from "../../storage/index.ts";
import { runAll } from "../../workers/index.ts";
import type { Negation } from "../spatial-conditions.ts";
import {
  type Geometries,
  type Keys,
  mergeSummaries,
  type NearestRequest,
  type Pairs,
  type ReadablePairs,
  type Search,
} from "../translator/index.ts";
import { FoundPairs } from "./found-pairs.ts";
import type { GeometryPart } from "./geometry-parts.ts";
import { planJoinJobs, planNearestJobs } from "./join-jobs.ts";
import { listKeys } from "./join-keys-task.ts";
import { findNearest } from "./join-nearest-task.ts";
import { type JoinJob, joinParts, type PairTest } from "./join-task.ts";
import type { PartedGeometries } from "./stored-sides.ts";
import { executorFor, type StageSetting, WorkerStages } from "./worker-stages.ts";

/** Whether a partition has a literal that is no geometry. Files never change. */
const holdsUnusable = new WeakMap<GeometryFile, boolean>();

/** The tasks of a search hand back this many pairs between them without a file. */
const RETURNED_PAIRS = 8192;

/** Sends a part to the worker that has it open already. */
function affinityOf(part: GeometryPart): string {
  return part.kind === "stored" ? `${part.table} ${part.share?.index}` : part.kind === "batch" ? part.path : "";
}

let ranBackwards = true;

/**
 * In a store that the workers cannot keep open, each join goes through the partitions the other way than the last, and
 * so starts with those that still are. Going the same way again would find none.
 */
function runsBackwards({ snapshot, cacheBytes }: StageSetting): boolean {
  if (snapshot.geometryFiles().reduce((sum, { bytes }) => sum + bytes, 0) < cacheBytes) return false;
  ranBackwards = !ranBackwards;
  return ranBackwards;
}

export class JoinStages extends WorkerStages {
  spatialJoin({ title, left, right, test }: Search): Promise<ReadablePairs> {
    return this.setting.log.record(title, undefined, () => this.#join(left, right, test));
  }

  antiJoin(title: string, left: Geometries, right: Geometries, { test, areasOnly }: Negation): Promise<Pairs> {
    return this.setting.log.record(title, undefined, async () => {
      const choice: RowChoice = { kind: areasOnly ? "areas" : "usable" };
      const [lefts, rights] = [
        await this.#keys(this.#partsOf(left), choice),
        await this.#keys(this.#partsOf(right), choice),
      ];
      const everyPair = lefts.systems.some((one) => rights.systems.some((other) => !sameCoordinates(one, other)));
      const exceptions = await this.#join(left, right, { kind: "exceptions", test, everyPair });
      const all = subquery(
        sql`SELECT a.key AS left_key, b.key AS right_key FROM ${lefts.table} a CROSS JOIN ${rights.table} b`,
      );
      const count = lefts.rows * rights.rows;
      return {
        table:
          exceptions.rows > 0
            ? subquery(sql`FROM ${all} ANTI JOIN ${exceptions.table} USING (left_key, right_key)`)
            : all,
        rows: Math.max(Math.min(count, 1), count - exceptions.rows),
        left: lefts.summary,
        right: rights.summary,
        tasks: lefts.tasks + rights.tasks + exceptions.tasks,
        notes: [everyPair ? "Tests every pair, because their coordinate systems differ" : exceptions.notes[0]],
      };
    });
  }

  nearest(
    title: string,
    origins: Geometries,
    targets: Geometries,
    { only, ...request }: NearestRequest,
  ): Promise<Pairs> {
    const { signal, log, cacheBytes, scratchPath } = this.setting;
    const executor = executorFor(this.setting, origins.count);
    return log.record(title, only, async () => {
      const common = {
        targets: this.#partsOf(targets),
        request,
        onlyKeys: only && (await this.#keyFile(only)),
        cacheBytes,
      };
      const shares = request.overall
        ? [this.#partsOf(origins)]
        : planNearestJobs(this.#partsOf(origins), executor.concurrency);
      const jobs = shares.map((share) => ({ ...common, origins: share, output: scratchPath() }));
      const outcomes = await runAll(executor, findNearest, jobs, { signal });
      const notes = [`Finds the ${request.k} nearest`];
      return new FoundPairs({ jobs, outcomes, counts: [origins.count, targets.count], notes }, this.setting);
    });
  }

  keysOf(title: string, side: Geometries, choice: RowChoice): Promise<Keys> {
    return this.setting.log.record(title, undefined, async () =>
      this.#keys(
        choice.kind === "unmeasurable" ? await this.#doubtful(this.#partsOf(side)) : this.#partsOf(side),
        choice,
      ),
    );
  }

  async #join(left: Geometries, right: Geometries, test: PairTest) {
    const { signal, cacheBytes, scratchPath } = this.setting;
    const executor = executorFor(this.setting, left.count + right.count);
    const altitudes = [left, right].map((side) => side.altitudes ?? []);
    const [lefts, rights] = [this.#partsOf(left), this.#partsOf(right)];
    const withNodes = [...lefts, ...rights].some((part) => part.kind === "stored" && part.marks?.nodes);
    const planned = planJoinJobs(lefts, rights, test, executor);
    const common = {
      test,
      altitudes,
      withNodes,
      isPacked: executor.isRemote === true,
      cacheBytes,
      mostReturned: Math.floor(RETURNED_PAIRS / planned.length),
    };
    const jobs = planned.map((job) => ({ ...job, ...common, output: scratchPath() }));
    const isBackwards = runsBackwards(this.setting);
    const turned = <Item>(items: Item[]) => (isBackwards ? items.toReversed() : items);
    const options = { signal, affinityOf: ({ pairings }: JoinJob) => affinityOf(pairings[0].part) };
    const outcomes = turned(await runAll(executor, joinParts, turned(jobs), options));
    const probed = Math.round(
      jobs
        .flatMap((job) => job.pairings)
        .reduce((sum, { part, others }) => sum + others.length / (part.share?.of ?? 1), 0),
    );
    const notes = [`Probes R-trees in ${probed} of ${lefts.length * rights.length} pairs of partitions`];
    return new FoundPairs({ jobs, outcomes, counts: [left.count, right.count], notes }, this.setting);
  }

  #partsOf(side: Geometries): GeometryPart[] {
    return (side as PartedGeometries).partsIn(this.setting.scratchPath);
  }

  async #keys(parts: readonly GeometryPart[], choice: RowChoice) {
    const { signal, cacheBytes, scratchPath } = this.setting;
    const executor = executorFor(
      this.setting,
      parts.reduce((sum, part) => sum + part.count, 0),
    );
    const jobs = parts.map((part) => ({ part, choice, cacheBytes, output: scratchPath() }));
    const outcomes = await runAll(executor, listKeys, jobs, { signal, affinityOf: ({ part }) => affinityOf(part) });
    const summary = mergeSummaries(outcomes.map((outcome) => outcome.summary));
    const systems = [...new Set(outcomes.flatMap((outcome) => outcome.systems))];
    return {
      table: readParquet(jobs.map((job) => job.output)),
      rows: summary.distinct,
      summary,
      systems,
      tasks: jobs.length,
    };
  }

  /** The parts that may hold a geometry with no distance. The others need not be opened to rule that out. */
  async #doubtful(parts: readonly GeometryPart[]): Promise<GeometryPart[]> {
    const { snapshot, session } = this.setting;
    const files = new Map(snapshot.geometryFiles().map((file) => [snapshot.pathOf(file), file]));
    const unknown = [...files].filter(([, file]) => !holdsUnusable.has(file));
    if (unknown.length > 0) {
      const table = readParquet(unknown.map(([path]) => path));
      const found = await session.rows<{ filename: string }>(
        sql`SELECT DISTINCT filename FROM ${table} WHERE wkb IS NULL`,
      );
      for (const [path, file] of unknown)
        holdsUnusable.set(
          file,
          found.some(({ filename }) => filename === path),
        );
    }
    return parts.filter((part) => {
      const file = part.kind === "stored" ? files.get(part.table) : undefined;
      return part.hasEmpty || !part.box || part.box[1] < -90 || part.box[3] > 90 || (file && holdsUnusable.get(file));
    });
  }

  async #keyFile(query: Sql): Promise<string> {
    const path = this.setting.scratchPath();
    const chunks: Uint8Array[] = [];
    for await (const chunk of this.setting.session.chunks(query)) {
      chunks.push(new Uint8Array(Float64Array.from(doublesOf(chunk, 0)).buffer));
    }
    writeFileSync(path, Buffer.concat(chunks));
    return path;
  }
}
