import { transformGeometry } from "../crs/transform.ts";
import { type Geometry, GeometryError } from "../geometry.ts";
import { LINE_STRING, POINT, primitive } from "../shape.ts";
import { decodeWkb, encodeWkb, hasZ, layoutOf, XY, XYZ } from "../wkb.ts";
import { like } from "./constructions.ts";

/** The line through points in their order, in the first one's CRS, with altitudes if all have one. */
export function track(points: Geometry[]): Geometry {
  const [first] = points;
  const layout = points.every(({ wkb }) => hasZ(layoutOf(wkb))) ? XYZ : XY;
  const path = points.flatMap((point) => {
    const { type, paths } = decodeWkb(transformGeometry(point, first.crs).wkb);
    if (type !== POINT) throw new GeometryError("operation", "A track is made of points");
    return paths.flat().map((position) => position.slice(0, layout === XYZ ? 3 : 2));
  });
  return like(
    first,
    encodeWkb(primitive(path.length === 1 ? POINT : LINE_STRING, path.length > 0 ? [path] : []), layout),
  );
}
