const CELLS = 65_536;
const STATES = 4;

/** The curve's four orientations as a state machine that consumes four bits of each axis a step. */
const STEPS = buildSteps();

function buildSteps(): Uint16Array {
  const steps = new Uint16Array(STATES * 256);
  for (let entry = 0; entry < steps.length; entry++) {
    let swapped = (entry >> 8) & 1;
    let flipped = entry >> 9;
    let digits = 0;
    for (let bit = 3; bit >= 0; bit--) {
      const x = ((entry >> (bit + 4)) & 1) ^ flipped;
      const y = ((entry >> bit) & 1) ^ flipped;
      const [across, up] = swapped ? [y, x] : [x, y];
      digits = (digits << 2) | ((3 * across) ^ up);
      if (up === 0) {
        swapped ^= 1;
        flipped ^= across;
      }
    }
    steps[entry] = (flipped << 9) | (swapped << 8) | digits;
  }
  return steps;
}

function cellOf(fraction: number): number {
  return fraction >= 1 ? CELLS - 1 : fraction > 0 ? (fraction * CELLS) | 0 : 0;
}

/** A position's rank on a Hilbert curve over the world: a uint32 with 16 bits an axis. Outliers are clamped. */
export function hilbertKey(longitude: number, latitude: number): number {
  const x = cellOf((longitude + 180) / 360);
  const y = cellOf((latitude + 90) / 180);
  let key = 0;
  let step = 0;
  for (let shift = 12; shift >= 0; shift -= 4) {
    step = STEPS[(step & 0x300) | (((x >> shift) & 15) << 4) | ((y >> shift) & 15)];
    key = (key << 8) | (step & 0xff);
  }
  return key >>> 0;
}
