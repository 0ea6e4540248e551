const DIGIT = 2 ** 11;

/** The row numbers in the order of their ids, stably. It takes linear time, as the ids lie close together. */
export function orderByIds(ids: Float64Array): Uint32Array {
  let order: Uint32Array = new Uint32Array(ids.length);
  let least = Number.POSITIVE_INFINITY;
  let most = 0;
  for (let row = 0; row < ids.length; row++) {
    order[row] = row;
    if (ids[row] < least) least = ids[row];
    if (ids[row] > most) most = ids[row];
  }
  const digits = new Uint32Array(ids.length);
  for (let unit = 1; unit <= most - least; unit *= DIGIT) {
    for (let row = 0; row < ids.length; row++) digits[row] = ((ids[row] - least) / unit) & (DIGIT - 1);
    order = orderByBucket(order, digits, DIGIT).order;
  }
  return order;
}

/** Reorders `rows` by the bucket that each row number has, stably, and tells where each bucket starts. */
export function orderByBucket(rows: Uint32Array, buckets: Uint32Array, bucketCount: number) {
  const starts = new Uint32Array(bucketCount + 1);
  for (let row = 0; row < rows.length; row++) starts[buckets[row] + 1]++;
  for (let bucket = 0; bucket < bucketCount; bucket++) starts[bucket + 1] += starts[bucket];
  const next = starts.slice();
  const order = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) order[next[buckets[rows[at]]]++] = rows[at];
  return { order, starts };
}
