import {
  type Box,
  CRS84,
  canonicalCrs,
  crsFromWkt,
  crsIsGeographic,
  type Geometry,
  type IdentifiedCrs,
  transformVertices,
  viewOf,
} from "../../geometry/index.ts";
import { GEO } from "../../rdf/index.ts";
import type { ReadingOptions } from "../options.ts";
import { RowError } from "../problems.ts";
import type { FoundGeometry } from "./geometry-text.ts";
import { borrowedView, forEachPosition } from "./wkb-layout.ts";

const EPSG_4326 = canonicalCrs("EPSG:4326");
const IS_WKT = /^\s*\w+\s*\[/;
/** Rounding puts the edge of a world map a little beyond the pole. */
const SLACK = 1e-3;

/** The IRI of a CRS from any of its names, or a bare EPSG code. Throws if it is unknown. */
export function crsNamed(name: string): string {
  const iri = canonicalCrs(/^\d+$/.test(name) ? `EPSG:${name}` : name);
  crsIsGeographic(iri);
  return iri;
}

// Searching the registry takes a while, and the shapefiles of a folder mostly share their CRS.
const identified = new Map<string, IdentifiedCrs>();

function identify(wkt: string): IdentifiedCrs {
  const crs = identified.get(wkt) ?? crsFromWkt(wkt);
  identified.set(wkt, crs);
  return crs;
}

/** The IRI of the CRS that a file describes, or the description itself if it has no EPSG code. */
export function crsDescribedBy(wkt: string): string {
  if (/^GEOGCS\["(GCS_WGS_1984|WGS 84)",DATUM\["(D_)?WGS_1984".*Greenwich",0[.\]].*"degree"/i.test(wkt)) return CRS84;
  return identify(wkt).crs ?? wkt.trim();
}

export function hasNoCode(crs: string): boolean {
  return IS_WKT.test(crs);
}

export type Placer = (found: FoundGeometry) => Geometry;

/**
 * Gives geometries their CRS: the user's, or their own, or that of their file. With none, they are in degrees, and
 * `onProjected` hears of those that cannot be.
 */
export function placerFor(
  fileCrs: string | undefined,
  options: ReadingOptions,
  onProjected: (why: string) => void,
): Placer {
  const given = options.crs && crsNamed(options.crs);
  const target = options.toCrs && crsNamed(options.toCrs);
  return ({ wkb, crs: own }) => {
    const crs = given ?? own ?? fileCrs;
    if (crs === undefined && !isInDegrees(wkb)) onProjected(PROJECTED);
    const geometry = { wkb, crs: crs === undefined || crs === EPSG_4326 ? CRS84 : crs, datatype: GEO.wktLiteral };
    if (geometry.crs === fileCrs && hasNoCode(fileCrs)) {
      geometry.wkb = inCrs84(wkb, identify(fileCrs));
      geometry.crs = CRS84;
    }
    return target ? transformVertices(geometry, target) : geometry;
  };
}

const PROJECTED =
  "the coordinates are out of range for longitude and latitude, and no CRS is stated: if they are projected, " +
  "name their CRS with --crs, such as --crs EPSG:3857; if they are swapped, name the columns with --lon and --lat";

export function boxOf(wkb: Uint8Array): Box {
  const view = borrowedView(wkb);
  let [xmin, ymin, xmax, ymax] = [Infinity, Infinity, -Infinity, -Infinity];
  forEachPosition(view, (at) => {
    const x = view.getFloat64(at, true);
    const y = view.getFloat64(at + 8, true);
    if (x < xmin) xmin = x;
    if (x > xmax) xmax = x;
    if (y < ymin) ymin = y;
    if (y > ymax) ymax = y;
  });
  return [xmin, ymin, xmax, ymax];
}

function isInDegrees(wkb: Uint8Array): boolean {
  const box = boxOf(wkb);
  return box[0] >= -360 && box[2] <= 360 && box[1] >= -90 - SLACK && box[3] <= 90 + SLACK;
}

function inCrs84(wkb: Uint8Array, { toCrs84 }: IdentifiedCrs): Uint8Array {
  const moved = Uint8Array.from(wkb);
  const view = viewOf(moved);
  forEachPosition(view, (at) => {
    const [x, y] = [view.getFloat64(at, true), view.getFloat64(at + 8, true)];
    const [longitude, latitude] = toCrs84(x, y);
    if (Number.isNaN(longitude)) throw new RowError(`${x} ${y} has no place in the file's CRS`);
    // A datum that needs no shift still goes through radians, which disturbs the last digit.
    if (Math.abs(longitude - x) + Math.abs(latitude - y) < 1e-12) return;
    view.setFloat64(at, longitude, true);
    view.setFloat64(at + 8, latitude, true);
  });
  return moved;
}
