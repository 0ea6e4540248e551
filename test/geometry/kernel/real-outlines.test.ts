import { createRequire } from "node:module";
import { feature } from "topojson-client";
import { beforeAll, expect, test } from "vitest";
import { GeometrySet, geos, initGeometry, matrixToString, parseGeometry } from "../../../geometry/index.ts";
import { GEO } from "../../../rdf/index.ts";
import { gridGeometries, wkt } from "./grid-geometries.ts";
import { relateJoin } from "./matrices.ts";
import { seeded } from "./seeded.ts";

beforeAll(initGeometry);

function outlines(file, layer, keep = (_id) => true) {
  const topology = createRequire(import.meta.url)(file);
  return feature(topology, topology.objects[layer])
    .features.filter(({ id }) => keep(id))
    .map(({ geometry }) => parseGeometry(JSON.stringify(geometry), GEO.geoJSONLiteral));
}

function expectMatricesOfGeos(lefts, rights) {
  const [left, right] = [GeometrySet.of(lefts), GeometrySet.of(rights)];
  const found = [];
  relateJoin({ set: left }, { set: right }, (i, j, m) => found.push(`${i} ${j} ${matrixToString(m)}`), expect.fail);
  const expected = lefts.flatMap((a, i) =>
    geos().using(a.wkb, (first) =>
      right.index.search(GeometrySet.of([a]).index.box).flatMap((j) => {
        const matrix = geos().using(rights[j].wkb, (second) => geos().relate(first, second));
        return /^FF.FF/.test(matrix) ? [] : [`${i} ${j} ${matrix}`];
      }),
    ),
  );
  expect(expected.length).toBeGreaterThan(500);
  expect(found.sort()).toEqual(expected.sort());
}

test("counties that share borders have GEOS's matrices", () => {
  const counties = outlines("us-atlas/counties-10m.json", "counties", (id) => /^(08|24|51)/.test(id));
  expectMatricesOfGeos(counties, counties);
});

test("countries, some of them invalid, have GEOS's matrices with each other and with small shapes", () => {
  const random = seeded(5);
  const countries = outlines("world-atlas/countries-110m.json", "countries");
  const small = Array.from({ length: 2000 }, () => {
    const [west, south] = [random() * 355 - 180, random() * 175 - 90];
    return wkt(gridGeometries(random, 4, (x, y) => [west + x, south + y]).plain());
  });
  expectMatricesOfGeos(countries, [...countries, ...small]);
});
