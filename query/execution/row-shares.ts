/** Only every `of`th block of rows, from block `index`. */
export interface Share {
  index: number;
  of: number;
}

/** Neighbouring rows meet the same geometries, so they stay together; many blocks even out the work. */
export function sharedOut(
  rows: Uint8Array | undefined,
  rowCount: number,
  share: Share | undefined,
): Uint8Array | undefined {
  if (!share) return rows;
  const mask = rows ?? new Uint8Array(rowCount).fill(1);
  const block = Math.ceil(rowCount / share.of / 16);
  for (let start = 0; start < rowCount; start += block) {
    if ((start / block) % share.of !== share.index) mask.fill(0, start, Math.min(start + block, rowCount));
  }
  return mask;
}
