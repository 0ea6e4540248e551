import { crsDefinition } from "../crs/registry.ts";
import { transformVertices } from "../crs/transform.ts";
import { CRS84, type Geometry } from "../geometry.ts";
import { mapPositions, type Shape, swapAxes } from "../shape.ts";
import { decodeWkb, hasM, hasZ, layoutOf } from "../wkb.ts";
import { formatOf } from "./datatypes.ts";
import { type GeoJsonGeometry, geoJsonOf } from "./geojson.ts";
import { writeGml } from "./gml-writer.ts";
import { writeKml } from "./kml.ts";
import { writeWkt } from "./wkt-writer.ts";

/** The lexical form of a geometry in its datatype. GeoJSON and KML are in CRS84, and only WKT keeps M. */
export function serializeGeometry(geometry: Geometry): string {
  const { wkb, crs } = geometry;
  switch (formatOf(geometry.datatype)) {
    case "wkt":
      return (crs === CRS84 ? "" : `<${crs}> `) + writeWkt(inAxisOrder(decodeWkb(wkb), crs), layoutOf(wkb));
    case "strdf-wkt":
      return plainWkt(geometry) + (crs === CRS84 ? "" : `;${crs}`);
    case "gml":
      return writeGml(inAxisOrder(withoutM(geometry), crs), crs, geometry.gmlVersion ?? "3.2");
    case "geojson":
      return JSON.stringify(toGeoJson(geometry));
    case "kml":
      return writeKml(withoutM(transformVertices(geometry, CRS84)));
  }
}

/** WKT as GIS tools read it: no CRS, and the east-west axis first. */
export function plainWkt({ wkb }: Geometry): string {
  return writeWkt(decodeWkb(wkb), layoutOf(wkb));
}

/** A GeoJSON geometry object, in CRS84. */
export function toGeoJson(geometry: Geometry): GeoJsonGeometry {
  return geoJsonOf(withoutM(transformVertices(geometry, CRS84)));
}

function inAxisOrder(shape: Shape, crs: string): Shape {
  return crsDefinition(crs).northFirst ? swapAxes(shape) : shape;
}

function withoutM({ wkb }: Geometry): Shape {
  const layout = layoutOf(wkb);
  const shape = decodeWkb(wkb);
  return hasM(layout) ? mapPositions(shape, (position) => position.slice(0, hasZ(layout) ? 3 : 2)) : shape;
}
