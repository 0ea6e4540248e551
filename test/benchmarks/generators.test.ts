import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Coordinate from "jsts/org/locationtech/jts/geom/Coordinate.js";
import GeometryFactory from "jsts/org/locationtech/jts/geom/GeometryFactory.js";
import WKTReader from "jsts/org/locationtech/jts/io/WKTReader.js";
import RelateOp from "jsts/org/locationtech/jts/operation/relate/RelateOp.js";
import IsValidOp from "jsts/org/locationtech/jts/operation/valid/IsValidOp.js";
import oxigraph from "oxigraph";
import { afterAll, expect, test, vi } from "vitest";
import { cachedDataset } from "../../benchmarks/data/dataset.ts";
import {
  allKeys,
  geographicaDataset,
  originalKeys,
  selectionWindow,
  syntheticFeatures,
  tripleCount,
} from "../../benchmarks/data/geographica.ts";
import { counties, countries } from "../../benchmarks/data/outlines.ts";
import { Random } from "../../benchmarks/data/random.ts";
import { starWkt } from "../../benchmarks/data/shapes.ts";

const folder = mkdtempSync(join(tmpdir(), "periplus-bench-"));
vi.stubEnv("PERIPLUS_BENCH", folder);
afterAll(() => rmSync(folder, { recursive: true }));

const factory = new GeometryFactory();
const read = (wkt) => new WKTReader(factory).read(wkt);

test("Geographica has 4,082,748 triples at N = 512", () => {
  expect(tripleCount(512, originalKeys(512))).toBe(4_082_748);
});

test.each([
  [16, originalKeys(16)],
  [21, originalKeys(21)],
  [16, allKeys(16)],
])("for N = %i and keys %j the generator writes as many distinct triples as the formula says", async (n, keys) => {
  const dataset = await geographicaDataset(n, keys);
  const store = new oxigraph.Store();
  store.load(readFileSync(dataset.file, "utf8"), { format: "application/n-triples" });
  expect([store.size, dataset.triples]).toEqual([tripleCount(n, keys), tripleCount(n, keys)]);
});

test.each([
  [512, "landOwnership", 0.75, 78.0913058119689, 67.60809780677805],
  [512, "pointOfInterest", 0.75, 67.53276922660304, 90],
  [1024, "landOwnership", 0.01, 9.108632726826803, 7.877823800711899],
])("the window for N = %i, %s and a share of %d is the published one", (n, layer, share, x, y) => {
  expect(selectionWindow(n, layer, share)).toEqual([0, 0, expect.closeTo(x, 12), expect.closeTo(y, 12)]);
});

test("a window for a quarter of the land covers a quarter of the generated hexagons", () => {
  const [, , east, north] = selectionWindow(16, "landOwnership", 0.25);
  const land = [...syntheticFeatures(16, [1])].filter(({ table }) => table === "landOwnership");
  const boxes = land.map(({ row }) => read(row[2]).getEnvelopeInternal());
  expect(boxes.filter((box) => box.getMaxX() <= east && box.getMaxY() <= north)).toHaveLength(64);
});

test("the real outlines are valid in the plane, and cut at the antimeridian", async () => {
  const outlines = [...(await counties()), ...(await countries())].map(({ name, wkt }) => ({ name, area: read(wkt) }));
  expect(outlines).toHaveLength(3230 + 241);
  expect(outlines.filter(({ area }) => !new IsValidOp(area).isValid()).map(({ name }) => name)).toEqual([]);
  const namesAt = (x, y) => {
    const point = factory.createPoint(new Coordinate(x, y));
    return outlines.filter(({ area }) => RelateOp.contains(area, point)).map(({ name }) => name);
  };
  expect([namesAt(-176, 67), namesAt(176, 67), namesAt(0, 67), namesAt(0, -85)]).toEqual([
    ["Russia"],
    ["Russia"],
    [],
    ["Antarctica"],
  ]);
});

test("generated polygons are valid, and the same for the same seed", () => {
  const stars = (random) => Array.from({ length: 200 }, (_, i) => starWkt(random, [10, 50], 0.01, 5 + (i % 95)));
  expect(stars(new Random(7)).filter((wkt) => !new IsValidOp(read(wkt)).isValid())).toEqual([]);
  expect(stars(new Random(7))).toEqual(stars(new Random(7)));
});

test("a dataset is generated once, unless its generation was interrupted", async () => {
  const entity = { statements: ["<a:s> <a:p> <a:o>"], table: "things", row: ["a:s", 1] };
  function* interrupted() {
    yield entity;
    throw new Error("Interrupted");
  }
  await expect(cachedDataset("once.nt", interrupted)).rejects.toThrow("Interrupted");
  const dataset = await cachedDataset("once.nt", () => [entity]);
  expect(await cachedDataset("once.nt", interrupted)).toEqual(dataset);
  expect(readFileSync(dataset.tables.things, "utf8")).toBe("a:s\t1\n");
});
