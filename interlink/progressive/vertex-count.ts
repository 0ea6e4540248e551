const POINT = 1;
const LINE_STRING = 2;
const POLYGON = 3;
const HEADER_BYTES = 5;
const ORDINATES = [2, 3, 3, 4];

/** How many positions the little-endian ISO WKB at `start` lists. A ring's first counts again as its last. */
export function vertexCount(view: DataView, start: number): number {
  let [at, vertices] = [start, 0];
  const readCount = () => {
    at += 4;
    return view.getUint32(at - 4, true);
  };
  for (let geometries = 1; geometries > 0; geometries--) {
    const code = view.getUint32(at + 1, true);
    const type = code % 1000;
    at += HEADER_BYTES;
    if (type > POLYGON) {
      geometries += readCount();
      continue;
    }
    for (let paths = type > LINE_STRING ? readCount() : 1; paths > 0; paths--) {
      const positions = type === POINT ? 1 : readCount();
      vertices += positions;
      at += positions * 8 * ORDINATES[Math.floor(code / 1000)];
    }
  }
  return vertices;
}
