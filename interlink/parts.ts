// A side is made of parts: the stored partitions that hold its geometries, each with a file of its members.
import { appendFileSync } from "node:fs";
import type { Box } from "../geometry/index.ts";
import type { FoundFeatures } from "../query/index.ts";
import { ByteBuffer, doublesOf, type GeometryPartition, placeAmong, type Snapshot, sql } from "../storage/index.ts";

export interface Part extends GeometryPartition {
  firstRid: number;
  /** A file with three doubles for each member: a row of the partition, its feature, and that one's time. */
  members: string;
  count: number;
  box: Box;
  times: [earliest: number, latest: number];
  /** Only every `of`th run of its rows, from run `index`. */
  share?: { index: number; of: number };
}

export const MEMBER_FIELDS = 3;
const FLUSH_BYTES = 64 * 1024;

/** The parts come in the order of their row ids. */
export async function writeParts(snapshot: Snapshot, found: FoundFeatures, scratchPath: () => string): Promise<Part[]> {
  const files = snapshot.geometryFiles();
  const firstRids = files.map(({ rids }) => rids[0]);
  const drafts = files.map(() => ({
    members: scratchPath(),
    pending: new ByteBuffer(),
    count: 0,
    earliest: Number.POSITIVE_INFINITY,
    latest: Number.NEGATIVE_INFINITY,
  }));
  const flush = ({ members, pending }: (typeof drafts)[number]) => {
    if (pending.length > 0) appendFileSync(members, pending.contents());
    pending.length = 0;
  };
  const members = sql`SELECT rid::DOUBLE, feature::DOUBLE, time::DOUBLE FROM ${found.table}`;
  for await (const chunk of found.session.chunks(members)) {
    const [rids, features, times] = [0, 1, 2].map((column) => doublesOf(chunk, column));
    for (let at = 0; at < rids.length; at++) {
      const file = placeAmong(firstRids, rids[at]);
      const draft = drafts[file];
      draft.pending.appendDouble(rids[at] - firstRids[file]);
      draft.pending.appendDouble(features[at]);
      draft.pending.appendDouble(times[at]);
      draft.count++;
      if (times[at] < draft.earliest) draft.earliest = times[at];
      if (times[at] > draft.latest) draft.latest = times[at];
      if (draft.pending.length >= FLUSH_BYTES) flush(draft);
    }
  }
  drafts.forEach(flush);
  return files.flatMap(({ box, ...file }, at): Part[] => {
    const { members, count, earliest, latest } = drafts[at];
    const partition = { table: snapshot.pathOf(file), index: snapshot.pathOf(file.index), firstRid: firstRids[at] };
    return count > 0 && box ? [{ ...partition, members, count, box, times: [earliest, latest] }] : [];
  });
}

export function countOf(parts: readonly Part[]): number {
  return parts.reduce((sum, part) => sum + part.count, 0);
}
