const single = new Float32Array(1);
const bits = new Int32Array(single.buffer);

/** The greatest float32 that is not above `value`. */
export function roundDown(value: number): number {
  single[0] = value;
  // The bit pattern is a sign and a magnitude, so its neighbours are the neighbouring floats.
  if (single[0] > value) bits[0] += value > 0 ? -1 : 1;
  return single[0];
}

/** The least float32 that is not below `value`. */
export function roundUp(value: number): number {
  single[0] = value;
  if (single[0] < value) bits[0] += value > 0 ? 1 : -1;
  return single[0];
}
