const DIGIT_BITS = 11;
const DIGIT = 1 << DIGIT_BITS;
/** Fewer rows are sorted by comparing, which needs no table of digits. */
const FEW_ROWS = 256;

/** The rows in the order of their ids, stably. It takes linear time, as the ids lie close together. */
export function orderByIds(rows: Uint32Array, ids: Float64Array): Uint32Array {
  const { least, span, isSorted } = survey(rows, ids);
  let order: Uint32Array = rows.slice();
  if (isSorted) return order;
  if (rows.length < FEW_ROWS || span >= 2 ** 31) return order.sort((a, b) => ids[a] - ids[b] || a - b);
  let keys = keysOf(rows, ids, least);
  let [nextKeys, nextOrder]: Uint32Array[] = [new Uint32Array(rows.length), new Uint32Array(rows.length)];
  for (let shift = 0; 2 ** shift <= span; shift += DIGIT_BITS) {
    sortByDigit(shift, keys, order, nextKeys, nextOrder);
    [keys, order, nextKeys, nextOrder] = [nextKeys, nextOrder, keys, order];
  }
  return order;
}

function survey(rows: Uint32Array, ids: Float64Array) {
  let least = Number.POSITIVE_INFINITY;
  let most = Number.NEGATIVE_INFINITY;
  let isSorted = true;
  for (let at = 0; at < rows.length; at++) {
    const id = ids[rows[at]];
    if (id < least) least = id;
    if (id >= most) most = id;
    else isSorted = false;
  }
  return { least, span: most - least, isSorted };
}

function keysOf(rows: Uint32Array, ids: Float64Array, least: number): Uint32Array {
  const keys = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) keys[at] = ids[rows[at]] - least;
  return keys;
}

function sortByDigit(shift: number, keys: Uint32Array, rows: Uint32Array, toKeys: Uint32Array, toRows: Uint32Array) {
  const next = new Int32Array(DIGIT + 1);
  for (let at = 0; at < keys.length; at++) next[((keys[at] >>> shift) & (DIGIT - 1)) + 1]++;
  for (let digit = 0; digit < DIGIT; digit++) next[digit + 1] += next[digit];
  for (let at = 0; at < keys.length; at++) {
    const to = next[(keys[at] >>> shift) & (DIGIT - 1)]++;
    toKeys[to] = keys[at];
    toRows[to] = rows[at];
  }
}

/** The row numbers by the bucket of each row's key, stably, and where each bucket starts. */
export function orderByBucket(keys: Uint32Array, bucketOfKey: Uint32Array, bucketCount: number) {
  const starts = new Int32Array(bucketCount + 1);
  for (let row = 0; row < keys.length; row++) starts[bucketOfKey[keys[row]] + 1]++;
  for (let bucket = 0; bucket < bucketCount; bucket++) starts[bucket + 1] += starts[bucket];
  const next = starts.slice();
  const order = new Uint32Array(keys.length);
  for (let row = 0; row < keys.length; row++) order[next[bucketOfKey[keys[row]]]++] = row;
  return { order, starts };
}
