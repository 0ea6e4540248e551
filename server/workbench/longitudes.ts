// On a sphere or in a projection, a line may step from 179° to -179°. On the map that step would cross the world.
import type { GeoJsonGeometry } from "../../geometry/index.ts";

type Path = number[][];

/** The geometry with longitudes that run on past ±180° rather than jump. */
export function unwrapped(geometry: GeoJsonGeometry): GeoJsonGeometry {
  if ("geometries" in geometry) return { ...geometry, geometries: geometry.geometries.map(unwrapped) };
  const { type, coordinates } = geometry;
  const changed = (next: unknown) => ({ type, coordinates: next }) as GeoJsonGeometry;
  if (type === "LineString") return changed(continuous(coordinates as Path));
  if (type === "MultiLineString") return changed((coordinates as Path[]).map((line) => continuous(line)));
  if (type === "Polygon") return changed(polygon(coordinates as Path[]));
  if (type === "MultiPolygon") return changed((coordinates as Path[][]).map(polygon));
  return geometry;
}

function continuous(path: Path, near = path[0]?.[0]): Path {
  let previous = near;
  return path.map(([longitude, latitude]) => {
    previous = longitude + 360 * Math.round((previous - longitude) / 360);
    return [previous, latitude];
  });
}

function polygon([outline, ...holes]: Path[]): Path[] {
  if (!outline?.length) return [];
  const shell = continuous(outline);
  const middle = shell.reduce((sum, [longitude]) => sum + longitude, 0) / shell.length;
  return [shell, ...holes.filter((hole) => hole.length > 0).map((hole) => continuous(hole, middle))].map(closed);
}

/** A ring that ends a full turn from its start goes round a pole. */
function closed(ring: Path): Path {
  const [[start], [end]] = [ring[0], ring[ring.length - 1]];
  if (Math.abs(end - start) < 180) return ring;
  const pole = ring.reduce((sum, [, latitude]) => sum + latitude, 0) < 0 ? -90 : 90;
  return [...ring, [end, pole], [start, pole], ring[0]];
}
