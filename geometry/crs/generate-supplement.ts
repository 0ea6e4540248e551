// Writes supplement.json: what the `epsg-index` package leaves out, taken from PROJ's copy of the EPSG dataset.
// It needs the programs sqlite3 and projinfo:  npx tsx geometry/crs/generate-supplement.ts <path of proj.db>
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import type { Box } from "../geometry.ts";
import { allEntries, type RegistryEntry, type Supplement } from "./registry-files.ts";

type Extent = { west: number; south: number; east: number; north: number };
type Crs = Extent & { code: number; bases: string; kind: string; axes: string; unit: string };
type Helmert = Extent & { source: number; direct: number; accuracy: number; method: number; values: string };

const EXTENT = "e.west_lon west, e.south_lat south, e.east_lon east, e.north_lat north";
const extentOf = (table: string, alias: string) => `
  JOIN usage u ON u.object_table_name = ${table} AND u.object_auth_name = ${alias}.auth_name AND u.object_code = ${alias}.code
  JOIN extent e ON e.auth_name = u.extent_auth_name AND e.code = u.extent_code`;
const factor = (column: string) =>
  `coalesce((SELECT conv_factor FROM unit_of_measure WHERE auth_name = 'EPSG' AND code = h.${column}_uom_code), 0)`;

const SYSTEMS = `
  WITH horizontal AS (
    SELECT code, code base, coordinate_system_code cs, iif(type LIKE '%3D', 'CRS-GEOG3DCRS', 'CRS-GEOGCRS') kind
    FROM geodetic_crs WHERE auth_name = 'EPSG' AND type LIKE 'geographic%'
    UNION ALL SELECT code, geodetic_crs_code, coordinate_system_code, 'CRS-PROJCRS' FROM projected_crs WHERE auth_name = 'EPSG'
  ), every AS (
    SELECT * FROM horizontal
    UNION ALL SELECT c.code, base, cs, 'CRS-COMPOUNDCRS' FROM compound_crs c JOIN horizontal h ON h.code = c.horiz_crs_code
    WHERE c.auth_name = 'EPSG'
  ), twins AS MATERIALIZED (
    SELECT a.code, b.code twin FROM geodetic_crs a JOIN geodetic_crs b USING (auth_name, datum_code) WHERE auth_name = 'EPSG'
    UNION SELECT source_crs_code, target_crs_code FROM other_transformation WHERE method_code = 9601
  )
  SELECT s.code, kind, ${EXTENT}, a.name || ' ' || a.orientation axes,
    (SELECT name FROM unit_of_measure WHERE auth_name = 'EPSG' AND code = a.uom_code) unit,
    -- Shifts are listed for only one of the systems that share a datum, or that differ just in their prime meridian.
    (SELECT json_group_array(twin) FROM twins WHERE twins.code = base) bases
  FROM every s
  JOIN crs_view v ON v.auth_name = 'EPSG' AND v.code = s.code
  JOIN axis a ON a.coordinate_system_auth_name = 'EPSG' AND a.coordinate_system_code = cs AND coordinate_system_order = 1
  ${extentOf("v.table_name", "v")}
  GROUP BY s.code ORDER BY s.code`;

/** WGS 84, then the modern frames that agree with it to about a metre, such as ETRS89 and SIRGAS 2000. */
const TARGETS = "4326, 4258, 4269, 4283, 7844, 4674, 4167, 4171, 4617, 4612, 6668, 4148, 4737, 4490";

const HELMERTS = `
  SELECT source_crs_code source, target_crs_code = 4326 direct, coalesce(accuracy, 999) accuracy, method_code method, ${EXTENT},
    json_array(tx, ty, tz, rx * ${factor("rotation")}, ry * ${factor("rotation")}, rz * ${factor("rotation")},
      scale_difference * ${factor("scale_difference")}, px, py, pz, ${factor("translation")}) "values"
  FROM helmert_transformation h ${extentOf("'helmert_transformation'", "h")}
  WHERE h.auth_name = 'EPSG' AND NOT h.deprecated AND target_crs_code IN (${TARGETS})
    AND method_code IN (9603, 9606, 9607, 9636, 1063)
  ORDER BY tx = 0 AND ty = 0 AND tz = 0 DESC, h.code DESC`;

const ESRI_DATUMS = `
  SELECT alt_name name, min(g.code) code FROM alias_name a
  JOIN geodetic_crs g ON g.auth_name = 'EPSG' AND g.datum_code = a.code AND g.type = 'geographic 2D' AND NOT g.deprecated
  WHERE a.table_name = 'geodetic_datum' AND a.auth_name = 'EPSG' AND a.source = 'ESRI'
  GROUP BY 1 ORDER BY 1`;

function query<Row>(sql: string): Row[] {
  const options = { encoding: "utf8", maxBuffer: 2 ** 26 } as const;
  return JSON.parse(execFileSync("sqlite3", ["-readonly", "-json", process.argv[2], sql], options));
}

function boxOf({ west, south, east, north }: Extent): Box {
  return [west, south, east < west ? east + 360 : east, north];
}

function overlap(a: Box, b: Box): number {
  const widths = [-360, 0, 360].map((turn) => Math.max(0, Math.min(a[2], b[2] + turn) - Math.max(a[0], b[0] + turn)));
  return (widths[0] + widths[1] + widths[2]) * Math.max(0, Math.min(a[3], b[3]) - Math.max(a[1], b[1]));
}

/** The most accurate of the shifts that cover most of the system's area of use. Ties go to no shift, then to the newest. */
function bestShift(crs: Crs, helmerts: Helmert[]): string | undefined {
  const cover = (helmert: Helmert) => overlap(boxOf(crs), boxOf(helmert));
  const bases: number[] = JSON.parse(crs.bases);
  const ofDatum = helmerts.filter(({ source }) => bases.includes(source));
  const widest = Math.max(...ofDatum.map(cover));
  const [best] = ofDatum
    .filter((helmert) => cover(helmert) >= 0.7 * widest)
    .sort((a, b) => b.direct - a.direct || a.accuracy - b.accuracy);
  return best && towgs84(best);
}

/** PROJ's seven parameters: metres, arc seconds as a position vector rotation, and parts per million. */
function towgs84({ method, values }: Helmert): string {
  const [tx, ty, tz, ax, ay, az, scale, px, py, pz, metres] = (JSON.parse(values) as unknown[]).map(Number);
  const [rx, ry, rz] = [ax, ay, az].map((angle) => (method === 9607 || method === 9636 ? -angle : angle));
  // A Molodensky-Badekas shift turns about a pivot, which folds into the translation.
  const translation = [
    tx * metres - (scale * px - rz * py + ry * pz),
    ty * metres - (rz * px + scale * py - rx * pz),
    tz * metres - (rx * py - ry * px + scale * pz),
  ];
  const seconds = [rx, ry, rz].map((angle) => (angle * 648_000) / Math.PI);
  return [...translation, ...seconds, scale * 1e6].map((value) => Number(value.toFixed(5))).join(",");
}

function entryFromProj({ code, kind, unit, north, west, south, east }: Crs): RegistryEntry | undefined {
  const text = execFileSync("projinfo", ["-q", "-o", "PROJ", `EPSG:${code}`], { encoding: "utf8", stdio: "pipe" });
  const proj4 = text.replace(/ \+(no_defs|type=crs|towgs84=\S+)/g, "").trim();
  const bbox = Number.isFinite(north) ? [north, west, south, east] : null;
  return proj4.startsWith("+") ? { kind, unit, proj4, bbox } : undefined;
}

const registry = allEntries();
const helmerts = query<Helmert>(HELMERTS);
const supplement: Supplement = { northFirst: [], shifts: {}, entries: {}, esriDatums: {} };
for (const crs of query<Crs>(SYSTEMS)) {
  const added = registry[crs.code]?.proj4 ? undefined : entryFromProj(crs);
  if (added) supplement.entries[crs.code] = added;
  const proj = (added ?? registry[crs.code])?.proj4 ?? "";
  if (/^(Northing|Southing)/.test(crs.axes)) supplement.northFirst.push(crs.code);
  const shift = /datum=(WGS84|NAD83)|@null|(GRS80|WGS84) \+towgs84=0,0,0/.test(proj)
    ? undefined
    : bestShift(crs, helmerts);
  if (shift && !proj.includes(`+towgs84=${shift} `))
    supplement.shifts[shift] = [...(supplement.shifts[shift] ?? []), crs.code];
}
for (const { name, code } of query<{ name: string; code: number }>(ESRI_DATUMS)) supplement.esriDatums[name] = code;
writeFileSync(new URL("supplement.json", import.meta.url), JSON.stringify(supplement));
