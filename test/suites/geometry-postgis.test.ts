import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { feature } from "topojson-client";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import {
  CRS84,
  crsFromWkt,
  indexBox,
  initGeometry,
  parseGeometry,
  plainWkt,
  serializeGeometry,
} from "../../geometry/index.ts";
import { GEO } from "../../rdf/index.ts";
import { boxesMeet, epsg, geof, randomWkt, relativeError, wkt } from "../geometry/calls.ts";
import { seeded } from "../geometry/kernel/seeded.ts";
import { startPostgis } from "./postgis.ts";

let postgis: Awaited<ReturnType<typeof startPostgis>>;
beforeAll(async () => {
  [postgis] = await Promise.all([startPostgis(), initGeometry()]);
});
afterAll(() => postgis?.stop());

/** The value of an SQL expression over the geographies `a` and `b`, for each pair. */
async function onGeographies(expression, firsts, seconds = firsts) {
  const sql = `SELECT ${expression} AS value FROM unnest($1::geography[], $2::geography[]) AS t(a, b)`;
  const parameters = [firsts.map(plainWkt), seconds.map(plainWkt)];
  const { rows } = await postgis.client.query(sql.replaceAll("::geography[]", "::text[]::geography[]"), parameters);
  return rows.map(({ value }) => value);
}

function expectWithinTolerance(ours, theirs, geometries, tolerance = 1e-3) {
  const wrong = ours.flatMap((value, i) =>
    relativeError(value, theirs[i]) <= tolerance
      ? []
      : [`${value}, not ${theirs[i]}: ${plainWkt(geometries[i]).slice(0, 300)}`],
  );
  expect(wrong).toEqual([]);
}

function countries() {
  const world = JSON.parse(readFileSync(new URL(import.meta.resolve("world-atlas/countries-110m.json")), "utf8"));
  const { features } = feature(world, world.objects.countries);
  return features.map(({ geometry }) => parseGeometry(JSON.stringify(geometry), GEO.geoJSONLiteral));
}

/** Neighbours in the list lie near each other. Every fourth pair straddles the antimeridian. */
function scattered(count, largest) {
  const random = seeded(count);
  return Array.from({ length: count / 2 }, (_, i) => {
    const [x, y, size] = [
      i % 4 === 0 ? 180 : random() * 360 - 180,
      random() * 150 - 75,
      largest * 10 ** (-3 * random()),
    ];
    return [0, 1].map(() => wkt(randomWkt(random, [x + 3 * size * random(), y + size * random()], size)));
  }).flat();
}

describe("measures agree with PostGIS's geography within 0.1%", () => {
  const samples = { countries: countries(), "seeded geometries": scattered(1000, 5) };

  it.each(Object.keys(samples))("areas and lengths of %s", async (name) => {
    const all = samples[name];
    expectWithinTolerance(all.map(geof.metricArea), await onGeographies("ST_Area(a)", all), all);
    expectWithinTolerance(all.map(geof.metricLength), await onGeographies("ST_Length(a) + ST_Perimeter(a)", all), all);
  });

  it.each(Object.keys(samples))("distances between %s, which are zero where they meet in the plane", async (name) => {
    const [firsts, seconds] = [samples[name].slice(1), samples[name].slice(0, -1)];
    const sql =
      "CASE WHEN ST_Intersects(ST_MakeValid(a::geometry), ST_MakeValid(b::geometry)) THEN 0 ELSE ST_Distance(a, b) END";
    const ours = firsts.map((a, i) => geof.metricDistance(a, seconds[i]));
    expectWithinTolerance(ours, await onGeographies(sql, firsts, seconds), firsts);
  });

  it("areas of buffers", async () => {
    // PostGIS buffers in a UTM zone, whose scale is true only some 180 km from its meridian.
    const random = seeded(3);
    const all = Array.from({ length: 100 }, () => wkt(randomWkt(random, [17.2, 30 + random() * 20], 0.1)));
    const ours = all.map((geometry) => geof.metricArea(geof.metricBuffer(geometry, 2000)));
    expectWithinTolerance(ours, await onGeographies("ST_Area(ST_Buffer(a, 2000))", all), all);
  });
});

describe("coordinate systems agree with PROJ", () => {
  /** cs2cs reads and writes each system's own axis order, and uses the grids that are installed. */
  function cs2cs(code, [longitude, latitude]) {
    const input = `${latitude} ${longitude}\n`;
    const output = execFileSync("cs2cs", ["-f", "%.9f", "EPSG:4326", `EPSG:${code}`], { input, encoding: "utf8" });
    return output.split(/\s+/).slice(0, 2).join(" ");
  }

  it.each([
    [2100, [23.7, 38], 0.01],
    [2180, [21, 52.2], 0.01],
    [3035, [4.4, 50.8], 0.01],
    [2193, [174.8, -41.3], 0.01],
    [3857, [-70, -33], 0.01],
    [2263, [-74, 40.7], 0.01],
    [3031, [166.7, -77.8], 0.01],
    [32661, [15.6, 78.2], 0.01],
    [2053, [28.2, -25.7], 0.01],
    [2056, [7.4, 46.9], 0.01],
    [27700, [-0.1, 51.5], 0.01],
    [28992, [4.9, 52.4], 0.01],
    [26716, [-87.6, 41.9], 20],
    [4267, [-87.6, 41.9], 20],
    [31467, [8.7, 50.1], 2],
    [31463, [8.7, 50.1], 2],
    [27200, [174.8, -41.3], 4],
    [27572, [2.35, 48.9], 3],
    [2169, [6.1, 49.6], 1],
    [31283, [16.4, 48.2], 3],
    [5513, [14.4, 50.1], 12],
    [23030, [-3.7, 40.4], 10],
  ])("EPSG:%d at %j, within %d m", (code, place, metres) => {
    const [theirs, point] = [wkt(`POINT(${cs2cs(code, place)})`, code), wkt(`POINT(${place.join(" ")})`)];
    const error = geof.metricDistance(point, geof.transform(theirs, CRS84));
    expect(error).toBeLessThan(metres);
    expect(geof.metricDistance(wkt(serializeGeometry(geof.transform(point, epsg(code)))), theirs)).toBeLessThan(metres);
    expect(boxesMeet(indexBox(theirs), indexBox(geof.transform(theirs, CRS84)))).toBe(true);
  });

  it.each([
    4326, 4269, 4277, 2100, 2263, 2154, 2056, 3035, 3857, 3031, 5070, 25832, 27700, 28992, 32633, 26716, 2193, 2048,
    3994, 27200, 5514,
  ])("the .prj of EPSG:%d is identified, in each dialect", (code) => {
    for (const dialect of ["WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"]) {
      const text = execFileSync("projinfo", ["-q", "-o", dialect, `EPSG:${code}`], { encoding: "utf8" });
      expect(crsFromWkt(text).crs, dialect).toBe(epsg(code));
    }
  });
});
