import { readFileSync } from "node:fs";
import { type Box, initGeometry, leastDistance, nearestJoin } from "../../geometry/index.ts";
import { defineTask } from "../../workers/index.ts";
import type { NearestRequest } from "../translator/index.ts";
import { type GeometryPart, type OpenPart, openPart } from "./geometry-parts.ts";
import { type JoinOutcome, KeySummariser, PairFile } from "./join-output.ts";
import { workerPartitions } from "./worker-geometries.ts";

export interface NearestJob {
  origins: GeometryPart[];
  targets: GeometryPart[];
  request: Omit<NearestRequest, "only">;
  /** A file of doubles: the keys of the only origins to search from. */
  onlyKeys?: string;
  cacheBytes: number;
  output: string;
}

/** The nearest pairs so far, of one origin or of all together. */
class Shortlist {
  pairs: { origin: number; target: number; distance: number }[] = [];
  /** Nothing further away can still get on the list. */
  reach = Number.POSITIVE_INFINITY;

  trim({ k, slack = 0 }: NearestJob["request"]): void {
    if (this.pairs.length < k) return;
    this.pairs.sort((a, b) => a.distance - b.distance);
    this.reach = this.pairs[k - 1].distance * (1 + slack);
    this.pairs.length = this.pairs.findLastIndex(({ distance }) => distance <= this.reach) + 1;
  }
}

/** Writes the nearest pairs. It opens the targets' parts nearest first, and stops at the first that is out of reach. */
export const findNearest = defineTask<NearestJob, JoinOutcome>("query.nearest", async (job) => {
  await initGeometry();
  const { request } = job;
  const cache = workerPartitions(job.cacheBytes);
  const lists = new Map<number, Shortlist>();
  for (const part of job.origins) {
    const origins = narrowed(await openPart(part, cache), job.onlyKeys);
    const own = new Set<Shortlist>();
    const listOf = (row: number) => {
      const key = request.overall ? 0 : origins.keyOf(row);
      const list = lists.get(key) ?? new Shortlist();
      lists.set(key, list);
      own.add(list);
      return list;
    };
    for (const { part: next, gap } of nearestFirst(origins, job.targets, request.unit)) {
      if (own.size > 0 && [...own].every(({ reach }) => reach < gap)) break;
      const targets = await openPart(next, cache);
      const within = (row: number) => {
        const list = listOf(row);
        if (list.pairs.length >= 2 * request.k) list.trim(request);
        return list.reach;
      };
      nearestJoin(origins, targets, { ...request, within }, (row, neighbour, distance) => {
        listOf(row).pairs.push({ origin: origins.keyOf(row), target: targets.keyOf(neighbour), distance });
      });
      for (const list of own) list.trim(request);
      targets.close();
    }
    origins.close();
  }
  return written(
    job.output,
    [...lists.values()].flatMap(({ pairs }) => pairs),
  );
});

function narrowed(part: OpenPart, onlyKeys: string | undefined): OpenPart {
  if (!onlyKeys) return part;
  const keys = new Set(new Float64Array(new Uint8Array(readFileSync(onlyKeys)).buffer));
  const takesPart = (row: number) => part.rows?.[row] !== 0 && keys.has(part.keyOf(row));
  return { ...part, rows: Uint8Array.from({ length: part.set.rowCount }, (_, row) => +takesPart(row)) };
}

function nearestFirst(origins: OpenPart, parts: readonly GeometryPart[], unit: string) {
  const extent = extentOf(origins);
  return parts
    .flatMap((part) => (extent && part.box ? [{ part, gap: leastDistance(extent, part.box, unit) }] : []))
    .sort((a, b) => a.gap - b.gap);
}

/** The box of the rows that take part, which may be a single place in a large partition. */
function extentOf({ set: { index }, rows }: OpenPart): Box | undefined {
  if (!rows) return index.box;
  let extent: Box | undefined;
  index.leafRows.forEach((row, leaf) => {
    if (rows[row] === 0) return;
    const box = index.tree.boxOf(leaf);
    const [west, south, east, north] = extent ?? box;
    extent = [Math.min(west, box[0]), Math.min(south, box[1]), Math.max(east, box[2]), Math.max(north, box[3])];
  });
  return extent;
}

function written(path: string, pairs: Shortlist["pairs"]): JoinOutcome {
  const file = new PairFile(path);
  for (const { origin, target } of pairs) file.add(origin, target);
  const [origins, targets] = (["origin", "target"] as const).map((side) => {
    const summary = new KeySummariser();
    for (const key of Float64Array.from(new Set(pairs.map((pair) => pair[side]))).sort()) summary.add(key);
    return summary;
  });
  return { ...file.close(), left: origins, right: targets };
}
