import { type Geometry, GeometryError } from "../geometry.ts";
import { mapPositions } from "../shape.ts";
import { decodeWkb, encodeWkb, layoutOf } from "../wkb.ts";
import { projectionOf } from "./projection.ts";
import { crsDefinition, sameCoordinates } from "./registry.ts";

/** How far a transformed edge may stray from the true image of the edge: in degrees of arc, about 11 m. */
export const EDGE_TOLERANCE = 1e-4;

export function transformVertices(geometry: Geometry, crs: string): Geometry {
  const target = crsDefinition(crs);
  if (sameCoordinates(geometry.crs, crs))
    return geometry.crs === target.iri ? geometry : { ...geometry, crs: target.iri };
  const from = projectionOf(crsDefinition(geometry.crs));
  const to = projectionOf(target);
  const shape = mapPositions(decodeWkb(geometry.wkb), ([x, y, ...rest]) => {
    const image = to.fromCrs84(...from.toCrs84(x, y));
    if (Number.isNaN(image[0])) throw new GeometryError("range", `${x} ${y} has no place in <${crs}>`);
    return [...image, ...rest];
  });
  return { wkb: encodeWkb(shape, layoutOf(geometry.wkb)), crs: target.iri, datatype: geometry.datatype };
}

export function transformGeometry(geometry: Geometry, crs: string): Geometry {
  return transformVertices(geometry, crs);
}
