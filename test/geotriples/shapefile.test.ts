import { join } from "node:path";
import { expect, test } from "vitest";
import { NO_SHAPE, shape, shapefile, zip } from "./file-makers.ts";
import { featuresIn, featuresOf, fileWith, folderWith, transformed } from "./transforming.ts";

const NAME = [["NAME", "C", 12]];
const point = (x, y) => shape(1, [[x, y]]);
const square = (from, to) => [
  [from, from],
  [from, to],
  [to, to],
  [to, from],
  [from, from],
];
const towns = (options) =>
  shapefile(
    "towns",
    NAME,
    [
      [point(1, 2), "Nação"],
      [point(3, 4), "B"],
      [NO_SHAPE, "C"],
    ],
    options,
  );
const pathTo = (files) => join(folderWith(files), "towns.shp");
const without = (files, name) => Object.fromEntries(Object.entries(files).filter(([key]) => key !== name));

test("fields keep their declared types", async () => {
  const fields = [
    ["CODE", "C", 5],
    ["N", "N", 19],
    ["R", "N", 12, 4],
    ["D", "D", 8],
    ["L", "L", 1],
    ["NONE", "N", 4],
  ];
  const [row] = await featuresOf(
    pathTo(
      shapefile("towns", fields, [[point(1, 2), "007", "9007199254740993", "  -0.5000", "20240229", "T", "****"]]),
    ),
  );
  expect(row).toEqual({
    code: "007",
    n: "9007199254740993",
    r: "-0.5",
    d: "2024-02-29",
    l: "true",
    wkt: "POINT (1 2)",
  });
  expect(["code", "n", "r", "d", "l"].map(row.typeOf)).toEqual(["string", "integer", "double", "date", "boolean"]);
});

test.each([
  [shape(11, [[1, 2, 3, 4]]), "POINT ZM (1 2 3 4)"],
  [shape(11, [[1, 2, 3, -1e39]]), "POINT Z (1 2 3)"],
  [
    shape(23, [
      [1, 2, 7],
      [3, 4, 8],
    ]),
    "LINESTRING M (1 2 7, 3 4 8)",
  ],
  [
    shape(8, [
      [1, 2],
      [3, 4],
    ]),
    "MULTIPOINT ((1 2), (3 4))",
  ],
  [shape(5, square(0, 1).slice(0, 4)), "POLYGON ((0 0, 0 1, 1 1, 1 0, 0 0))"],
  [
    shape(5, square(0, 4), square(6, 7), square(1, 2).reverse()),
    "MULTIPOLYGON (((0 0, 0 4, 4 4, 4 0, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1)), ((6 6, 6 7, 7 7, 7 6, 6 6)))",
  ],
])("shape %# is read", async (record, wkt) => {
  expect((await featuresOf(pathTo(shapefile("towns", NAME, [[record, "a"]]))))[0].wkt).toBe(wkt);
});

test.each(
  Object.entries({
    "the language byte": () => pathTo(towns({ encoding: "latin1", language: 0x57 })),
    "UTF-8 under a default language byte": () => pathTo(towns({ language: 0x57 })),
    "a .cpg": () => pathTo({ ...towns({ encoding: "latin1" }), "towns.cpg": "88591\r\n" }),
    "no .shx": () => pathTo(without(towns(), "towns.shx")),
    "a .DBF in capitals": () => pathTo({ ...without(towns(), "towns.dbf"), "TOWNS.DBF": towns()["towns.dbf"] }),
    "a zip with no extension": () => fileWith("download", zip({ ...towns(), "__MACOSX/._towns.shp": "x" })),
    "a folder": () => folderWith(towns()),
    "a glob that takes the sidecars too": () => `${folderWith(towns())}/towns.*`,
  }),
)("%s gives the same triples", async (_, input) => {
  expect((await transformed(input(), { sliceBytes: 1 })).lines).toEqual((await transformed(pathTo(towns()))).lines);
});

test("a missing .dbf is refused with the flag that reads the shapes alone", async () => {
  const path = pathTo(without(towns(), "towns.dbf"));
  await expect(transformed(path)).rejects.toThrow(/\.dbf.*--geometry-only/);
  expect(await featuresOf(path, { geometryOnly: true })).toEqual([{ wkt: "POINT (1 2)" }, { wkt: "POINT (3 4)" }, {}]);
});

test.each(["towns.shp", "towns.dbf"])("a %s that is cut short is refused", async (name) => {
  await expect(transformed(pathTo({ ...towns(), [name]: towns()[name].subarray(0, -6) }))).rejects.toThrow(/cut short/);
});

test("a deleted record is left out with a warning, and keeps its number", async () => {
  const { text, warnings } = await transformed(pathTo(towns({ deleted: [0] })));
  expect(featuresIn(text).map(({ iri }) => iri.at(-1))).toEqual(["2", "3"]);
  expect(warnings.at(-1)).toMatch(/row 1: .*deleted/);
});

test("files of one name get different IRIs, in one run or in two", async () => {
  const [a, b] = ["a", "b"].map((name) => shapefile(`${name}/towns`, NAME, [[point(1, 2), name]]));
  const apart = [...(await featuresOf(folderWith(a))), ...(await featuresOf(folderWith(b)))];
  const together = await featuresOf(folderWith({ ...a, ...b }), { base: "http://example.com/" });
  expect(new Set(apart.map(({ iri }) => iri)).size).toBe(2);
  expect(together.map(({ iri }) => iri)).toEqual(["http://example.com/towns/id/1", "http://example.com/towns-2/id/1"]);
});

test("memo fields are left out, with a warning", async () => {
  const files = shapefile("towns", [["NOTE", "M", 10], ...NAME], [[point(1, 2), "0000000007", "A"]]);
  const { text, warnings } = await transformed(pathTo(files));
  expect(featuresIn(text).map(({ name, note }) => [name, note])).toEqual([["A", undefined]]);
  expect(warnings).toContainEqual(expect.stringContaining("left out NOTE"));
});
