import { GeometryError } from "../geometry.ts";
import { LINE_STRING, type Path, POINT, primitive, type Shape } from "../shape.ts";

/** Why GEOS could not build this path of a point, line or polygon, if it could not. */
export function pathFault(type: number, positions: number, closed: boolean): string | undefined {
  if (type === POINT) return positions > 1 ? "a point has more than one position" : undefined;
  if (type === LINE_STRING) return positions < 2 ? "a line has only one position" : undefined;
  if (!closed) return "a ring does not end where it starts";
  return positions < 3 ? "a ring has too few positions" : undefined;
}

export function invalidLiteral(format: string, reason: string): GeometryError {
  return new GeometryError("syntax", `Invalid ${format}: ${reason}`);
}

/** A point, line or polygon from positions that a user wrote in `format`. Empty paths are dropped. */
export function checkedPrimitive(format: string, type: number, paths: Path[]): Shape {
  const filled = paths.filter((path) => path.length > 0);
  if (filled.length > 0 && paths[0].length === 0) throw invalidLiteral(format, "a polygon has holes but no outer ring");
  for (const path of filled) {
    if (path.some((position) => position.length < 2 || position.length > 4 || !position.every(Number.isFinite))) {
      throw invalidLiteral(format, "a position is not two to four finite numbers");
    }
    const last = path[path.length - 1];
    const fault = pathFault(type, path.length, path[0][0] === last[0] && path[0][1] === last[1]);
    if (fault) throw invalidLiteral(format, fault);
  }
  return primitive(type, filled);
}
