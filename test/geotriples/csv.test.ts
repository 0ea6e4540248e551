import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { respellerFor } from "../../geotriples/values/respelling.ts";
import { XSD } from "../../rdf/index.ts";
import { workbook } from "./file-makers.ts";
import { featuresIn, featuresOf, fileWith, folderWith, GEO, transformed } from "./transforming.ts";

const CLEAN = `name,code,lon,lat,people,area,founded
Zürich,007,8.5417,47.3769,421878,87.88,2021-03-20
São Paulo,010,-46.6333,-23.55,12325232,1521.1,2021-04-02
`;
const withCommas = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
const dated = (first, second) => CLEAN.replace("2021-03-20", first).replace("2021-04-02", second);
const run = (contents, options) => transformed(fileWith("towns.csv", contents), options);
const features = async (contents, options) => featuresIn((await run(contents, options)).text);

test("a row becomes a labelled feature with typed values and a point", async () => {
  const [zurich] = await features(CLEAN);
  expect(zurich).toMatchObject({ label: "Zürich", code: "007", people: "421878", wkt: "POINT (8.5417 47.3769)" });
  expect(["code", "people", "area", "founded"].map(zurich.typeOf)).toEqual(["string", "integer", "double", "date"]);
  expect(zurich.classes).toContain(`${GEO}Feature`);
});

describe("the triples of the clean file also come from", () => {
  test.each(
    Object.entries({
      "a byte-order mark": `\ufeff${CLEAN}`,
      "UTF-16 with tabs": iconv.encode(CLEAN.replaceAll(",", "\t"), "utf-16le", { addBOM: true }),
      "big-endian UTF-16 with no mark": iconv.encode(CLEAN, "utf-16be"),
      "Windows-1252": iconv.encode(CLEAN, "cp1252"),
      "separate accents": CLEAN.normalize("NFD"),
      gzip: gzipSync(CLEAN),
      "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
      "semicolons and decimal commas": withCommas,
      "thousands points": withCommas
        .replace("12325232", "12.325.232")
        .replace("421878", "421.878")
        .replace("1521", "1.521"),
      "thousands commas": CLEAN.replace("421878", '"421,878"'),
      "exponents and padded decimals": CLEAN.replace("87.88", "8.788E1").replace("1521.1", "1521.100"),
      "a typographic minus": CLEAN.replaceAll(",-", ",−"),
      "title rows and blank rows": `Towns, 2021\n,,,,,,\n\n${CLEAN.replace("\nS", "\n\n  \nS")},,,,,,\n`,
      "a separator line": `sep=;\n${CLEAN.replaceAll(",", ";")}`,
      "a header in capitals": CLEAN.replace(/.*/, (header) => header.toUpperCase()),
      "spaces after separators": CLEAN.replaceAll(",", ", "),
      "a separator at the end of each line": CLEAN.replaceAll("\n", ",\n"),
      "the day first": dated("20/03/2021", "02/04/2021"),
      "the month first": dated("3/20/21", "4/2/21"),
      "month names": dated("20 Mar 2021", '"April 2, 2021"'),
      "a workbook with a title and date cells": workbook([
        ["Towns"],
        [],
        CLEAN.split("\n")[0].split(","),
        ["Zürich", "007", 8.5417, 47.3769, 421878, 87.88, { days: 44275 }],
        ["São Paulo", "010", -46.6333, -23.55, 12325232, 1521.1, { days: 44288 }],
      ]),
    }),
  )("%s", async (_, contents) => {
    expect((await run(contents)).lines).toEqual((await run(CLEAN)).lines);
  });
});

describe("what a file leaves open is refused with the flag that settles it", () => {
  test.each([
    [dated("03/04/2021", "05/06/2021"), /03\/04\/2021.*--date-order/, { dateOrder: "mdy" }, { founded: "2021-03-04" }],
    ['wkt,size\nPOINT(1 2),"1,234"\n', /1,234.*--decimal/, { decimal: "point" }, { size: "1234" }],
    [
      "x,y\n476000,4205000\n",
      /line 2.*--crs/,
      { crs: "2100" },
      { wkt: "<http://www.opengis.net/def/crs/EPSG/0/2100> POINT (476000 4205000)" },
    ],
    [iconv.encode("name,x,y\nΑθήνα,23,38\n", "cp1253"), /--encoding/, { encoding: "windows-1253" }, { name: "Αθήνα" }],
    [`${CLEAN}Total,,-38,23,12747110,1608.98,\n`, /totals.*--footer-rows/, { footerRows: 1 }, { name: "Zürich" }],
    ["a,1.5,2.5\n", /--header-row 0/, { headerRow: 0, lon: "column_2", lat: "column_3" }, { wkt: "POINT (1.5 2.5)" }],
  ])("%#", async (contents, message, options, first) => {
    await expect(run(contents)).rejects.toThrow(message);
    expect((await features(contents, options))[0]).toMatchObject(first);
  });
});

test.each([
  ["a field too many", "b,1,2,3", /line 3: it has 4 fields/],
  ["a coordinate that is none", "b,about 1,2", /line 3: "about 1" in column lon/],
  ["a quote that is never closed", '"b,1,2', /line 3: a quotation mark/],
])("%s stops the run at its line, or is skipped and told", async (_, line, message) => {
  const contents = `name,lon,lat\na,1,2\n${line}\n`;
  await expect(run(contents)).rejects.toThrow(message);
  const skipped = [];
  const { text } = await run(contents, { skipErrors: true, onSkipped: (value) => skipped.push(value.line) });
  expect([skipped, featuresIn(text).filter(({ wkt }) => wkt).length]).toEqual([[3], 1]);
});

test("a row without coordinates is a feature without a geometry, with a warning", async () => {
  const { text, warnings } = await run("name,lon,lat,depth\na,1,2,n/a\nNA,,,7\n");
  expect(featuresIn(text)).toEqual([
    { label: "a", name: "a", lon: "1", lat: "2", wkt: "POINT (1 2)" },
    { label: "NA", name: "NA", depth: "7" },
  ]);
  expect(warnings).toEqual([
    expect.stringMatching(/line 2: "n\/a"/),
    expect.stringMatching(/line 3: a coordinate is missing/),
  ]);
});

test("a workbook's dates count from 1904 if it says so, and its numbers lose their binary noise", async () => {
  const rows = [
    ["x", "y", "day"],
    [{ toString: () => "8.5417000000000005" }, 2, { days: 366 }],
  ];
  expect((await features(workbook(rows, '<workbookPr date1904="1"/>')))[0]).toMatchObject({
    x: "8.5417",
    day: "1905-01-01",
  });
});

test("a .prj beside a CSV gives its CRS", async () => {
  const prj =
    'GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137,298.257222101]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]';
  expect((await featuresOf(folderWith({ "t.csv": "x,y\n1,2\n", "t.prj": prj })))[0].wkt).toMatch(/4258> POINT \(2 1\)/);
});

test("one late value makes its whole column text", async () => {
  const rows = await features(`zip,x,y\n${"12345,1,2\n".repeat(3000)}01234,1,2\n`, { sliceBytes: 4096 });
  expect([rows[0].typeOf("zip"), rows.at(-1).zip]).toEqual(["string", "01234"]);
});

test.each([
  ["stop_lat,stop_lon\n2,1", "POINT (1 2)"],
  ["Latitude (deg);Longitude (deg)\n37,983;23,727", "POINT (23.727 37.983)"],
  ["lat,long\n37°30'N,23°15'W", "POINT (-23.25 37.5)"],
  ["id,geom\n1,0101000020E6100000000000000000F03F0000000000000040", "POINT (1 2)"],
  ['id,shape\n1,"{""type"":""Point"",""coordinates"":[1,2,3]}"', "POINT Z (1 2 3)"],
  ["id,g\n1,SRID=4258;POINT(1 2)", "<http://www.opengis.net/def/crs/EPSG/0/4258> POINT (2 1)"],
  ["pickup_lon,pickup_lat,dropoff_lon,dropoff_lat\n1,2,3,4", ["POINT (1 2)", "POINT (3 4)"]],
])("the geometry of %j is found", async (contents, wkt) => {
  expect((await features(contents))[0].wkt).toEqual(wkt);
});

test("geometries can be written in another CRS, in its axis order, or as stRDF", async () => {
  const point = "x,y\n23,38\n";
  expect((await features(point, { toCrs: "EPSG:4326" }))[0].wkt).toBe(
    "<http://www.opengis.net/def/crs/EPSG/0/4326> POINT (38 23)",
  );
  expect((await features(point, { toCrs: "EPSG:3857" }))[0].wkt).toMatch(/3857> POINT \(2560348\.2\d* 4579425\.8\d*\)/);
  expect((await features(point, { vocabulary: "strdf" }))[0].wkt).toBe(
    "POINT (23 38); <http://www.opengis.net/def/crs/EPSG/0/4326>",
  );
});

test("a coordinate is written in its shortest form", async () => {
  const typed = fc
    .tuple(fc.integer(), fc.integer({ min: 0, max: 9 }))
    .map(([digits, decimals]) => digits / 10 ** decimals);
  const any = fc.double({ min: -1e12, max: 1e12, noNaN: true });
  const points = fc.sample(fc.tuple(typed, any), { seed: 1, numRuns: 2000 });
  const rows = await features(`x,y\n${points.join("\n")}`, { crs: "EPSG:3857" });
  const written = rows.map(({ wkt }) => /\((.*)\)/.exec(wkt)[1].split(" "));
  const plain = (number) => (/e-7$/.test(number) ? number.toFixed(7) : String(number));
  expect(written.map((pair) => pair.map(Number))).toEqual(points.map((pair) => pair.map((number) => number + 0)));
  expect(written.filter(([x], at) => x !== plain(points[at][0]) && x !== String(points[at][0]))).toEqual([]);
});

test("values and ids survive any quoting and any split", async () => {
  const value = fc.string({ unit: fc.constantFrom("a", "é", ",", '"', "\n", " ", ";") }).map((text) => `a${text}z`);
  await fc.assert(
    fc.asyncProperty(fc.array(value, { minLength: 1 }), fc.integer({ min: 1, max: 60 }), async (values, sliceBytes) => {
      const lines = values.map((text) => `1,2,"${text.replaceAll('"', '""')}"\r\n`);
      const path = fileWith("t.csv", `x,y,note\r\n${lines.join("")}`);
      const rows = await featuresOf(path, { sliceBytes, base: "urn:t:" });
      expect(rows.map(({ iri, note }) => [iri, note])).toEqual(
        values.map((text, at) => [`urn:t:t/id/${at + 1}`, text]),
      );
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("a comma in another column does not make a point a thousands mark unasked", async () => {
  const path = fileWith("t.csv", 'name,lines,weight,wkt\na,"1,2",1.250,POINT(1 2)\n');
  await expect(featuresOf(path)).rejects.toThrow("--decimal");
  expect((await featuresOf(path, { decimal: "point" }))[0].weight).toBe("1.25");
});

test("a line that names the separator is no row, also without a header", async () => {
  expect(await featuresOf(fileWith("t.csv", "sep=;\r\na;POINT(1 2)\r\n"), { headerRow: 0 })).toHaveLength(1);
});

test("a decimal is written without an exponent", () => {
  const respell = respellerFor(XSD.decimal, { decimalComma: false, dayFirst: true });
  expect(["1e-7", "-1.25e-8", "1.5e22", "12e2"].map(respell)).toEqual([
    "0.0000001",
    "-0.0000000125",
    "15000000000000000000000",
    "1200",
  ]);
});
