import { describe, expect, it } from "vitest";
import { project, WORLD } from "../../web/map/mercator.ts";
import { rowAt } from "../../web/map/picking.ts";
import { Shapes } from "../../web/map/shapes.ts";
import { spanOf } from "../../web/results/cells.ts";
import { colouringOf } from "../../web/results/colouring.ts";
import { histogramOf } from "../../web/results/histogram.ts";
import { during, resultOf, sortedRows } from "../../web/results/result.ts";
import { checkedDocument, packed, unpacked } from "../../web/state/map-document.ts";

const result = (rows) => resultOf({ form: "select", variables: ["a", "b"], rows, capped: false }, {}, 0);
const numbers = (values) => result(values.map((value) => [value === null ? null : [String(value), "#double"], null]));
const legend = (values) =>
  colouringOf(numbers(values), "a", 0)
    .classes.filter(({ count }) => count > 0)
    .map(({ label }) => label);

describe("times", () => {
  it.each([
    ["2020-02-29T12:00:00.5+02:00", "#dateTime", "2020-02-29T10:00:00.500Z"],
    ["2020-02-29T24:00:00", "#dateTime", "2020-03-01T00:00:00Z"],
    ["2020-02-29-05:00", "#date", "2020-02-29T05:00:00Z"],
    ["2020-05:00", "#gYear", "2020-01-01T05:00:00Z"],
    ["0050", "#gYear", "0050-01-01T00:00:00Z"],
    ["-0044-03", "#gYearMonth", "-000044-03-01T00:00:00Z"],
  ])("reads %s", (text, type, iso) => expect(spanOf([text, type])).toEqual([Date.parse(iso), Date.parse(iso)]));

  it("make a row with two of them an interval, which counts wherever it lasts", () => {
    const year = (text) => [text, "#gYear"];
    const period = ["[2003-01-01T00:00:00, UC)", "http://strdf.di.uoa.gr/ontology#period"];
    const timed = result([
      [year("2004"), year("2000")],
      [year("2000"), null],
      [year("soon"), null],
      [period, null],
    ]);
    const within = during(timed, [Date.UTC(2002), Date.UTC(2003)]);
    expect([0, 1, 2, 3].map(within)).toEqual([true, false, false, true]);
    expect(histogramOf([timed.times], timed.times.range, 3)).toEqual([2, 1, 2]);
  });
});

it("classes numbers by equal intervals, or by equal ratios if they are skewed", () => {
  expect(legend([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11])).toEqual([
    "0 – 1",
    "2 – 3",
    "4 – 5",
    "6 – 7",
    "8 – 9",
    "10 – 11",
  ]);
  expect(legend([0, 1, 20, 200, 2000, 20_000, 1e6])).toEqual(["0 – 1", "20", "200", "2,000", "20,000", "1M"]);
  expect([legend([7, 7, null]), legend([null])]).toEqual([["No value", "7"], ["No value"]]);
});

it("sorts numbers by value, with the missing last either way", () => {
  const sorted = (descending) => sortedRows(numbers([10, null, 9, -1]), { column: 0, descending });
  expect([sorted(false), sorted(true)]).toEqual([
    [3, 2, 0, 1],
    [0, 2, 3, 1],
  ]);
});

it("picks the smallest area at a place, not within a hole, on any copy of the world", () => {
  const square = (half) => [
    [-half, -half],
    [half, -half],
    [half, half],
    [-half, half],
    [-half, -half],
  ];
  const shapes = Shapes.of([
    { type: "Polygon", coordinates: [square(5), square(1)] },
    { type: "Polygon", coordinates: [square(9)] },
  ]);
  const pick = (place, worlds = 0) =>
    rowAt(shapes, [project(place)[0] + worlds * WORLD, project(place)[1]], 1, () => true);
  expect([pick([3, 3]), pick([0, 0]), pick([3, 3], -1), pick([20, 0])]).toEqual([0, 1, 0, undefined]);
});

it("carries a map through a URL, and takes only what a map may hold", async () => {
  const map = checkedDocument({
    periplusMap: 1,
    token: "x",
    layers: [{ query: "ASK { 'Αθήνα' }", scheme: 99, endpoint: "x" }],
  });
  expect(await unpacked(await packed(map))).toEqual({
    periplusMap: 1,
    active: 0,
    layers: [{ name: "Query", query: "ASK { 'Αθήνα' }", rdfs: false, allGraphs: false, visible: true, scheme: 0 }],
  });
  await expect(unpacked((await packed(map)).slice(0, 40))).rejects.toThrow("not a map");
});
