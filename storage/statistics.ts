import type { ObjectStatistics, PredicateStatistics } from "./format.ts";

/** A predicate with more distinct objects than this keeps no frequencies. */
export const MAX_FREQUENCIES = 256;

/** The statistics of several partitions or segments as one. */
export function mergeStatistics(parts: Iterable<PredicateStatistics>): PredicateStatistics[] {
  const merged = new Map<number, PredicateStatistics>();
  for (const part of parts) {
    const objects = [...(merged.get(part.id)?.objects ?? [])];
    for (const added of part.objects) {
      const at = objects.findIndex(({ kind }) => kind === added.kind);
      if (at < 0) objects.push(added);
      else objects[at] = mergeObjects(objects[at], added);
    }
    merged.set(part.id, { ...part, objects });
  }
  return [...merged.values()];
}

function mergeObjects(a: ObjectStatistics, b: ObjectStatistics): ObjectStatistics {
  const frequencies = mergeFrequencies(a, b);
  // Objects that repeat much within one part probably repeat across parts too.
  const repetitive = a.values + b.values < (a.rows + b.rows) / 8;
  return {
    kind: a.kind,
    rows: a.rows + b.rows,
    named: a.named + b.named,
    subjects: a.subjects + b.subjects,
    values: frequencies?.length ?? (repetitive ? Math.max(a.values, b.values) : a.values + b.values),
    type: a.type === b.type ? a.type : undefined,
    exact: a.exact && b.exact,
    frequencies,
  };
}

function mergeFrequencies(a: ObjectStatistics, b: ObjectStatistics): ObjectStatistics["frequencies"] {
  if (!a.frequencies || !b.frequencies) return undefined;
  const counts = new Map(a.frequencies);
  for (const [value, rows] of b.frequencies) counts.set(value, (counts.get(value) ?? 0) + rows);
  return counts.size <= MAX_FREQUENCIES ? [...counts] : undefined;
}
