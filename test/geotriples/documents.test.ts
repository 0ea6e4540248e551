import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { JsonStream } from "../../geotriples/connectors/json-items.ts";
import { zip } from "./file-makers.ts";
import { featuresIn, featuresOf, fileWith, transformed } from "./transforming.ts";

const feature = (properties, x) => ({
  type: "Feature",
  properties,
  geometry: x ? { type: "Point", coordinates: [x, 2] } : null,
});
const FEATURES = [
  feature({ name: "a", n: 1, zip: "123" }, 1),
  feature({ n: 1.5, at: { floor: 2 }, tags: ["p", "q"] }, 3),
  feature({ name: "c" }),
];
const COLLECTION = JSON.stringify({ type: "FeatureCollection", features: FEATURES });

test("GeoJSON properties keep their types, and nested ones are flattened", async () => {
  const rows = await featuresOf(fileWith("t.geojson", COLLECTION));
  expect(rows).toEqual([
    { label: "a", name: "a", n: "1", zip: "123", wkt: "POINT (1 2)" },
    { n: "1.5", at_floor: "2", tags: ["p", "q"], wkt: "POINT (3 2)" },
    { label: "c", name: "c" },
  ]);
  expect(["n", "zip"].map(rows[0].typeOf)).toEqual(["double", "string"]);
});

test.each([
  ["t.txt", COLLECTION],
  ["t.geojson", Buffer.from(`\ufeff${COLLECTION}`, "utf16le")],
  ["t.json", FEATURES.map((item) => `${JSON.stringify(item)}\r\n\r\n`).join("")],
  ["t.geojsons", FEATURES.map((item) => `\x1e${JSON.stringify(item, null, 2)}\n`).join("")],
  ["t.json", JSON.stringify(FEATURES)],
])("%s, case %#, is the same GeoJSON however it is split", async (name, contents) => {
  const { lines } = await transformed(fileWith(name, contents), { sliceBytes: 10 });
  expect(lines).toEqual((await transformed(fileWith("t.geojson", COLLECTION))).lines);
});

test("a CRS that GeoJSON names after its features counts, and long integers stay exact", async () => {
  const text = `{"features":[${JSON.stringify(feature({ id: 7 }, 9000)).replace("7", "12345678901234567891")}],
    "type":"FeatureCollection","crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::3857"}}}`;
  expect(await featuresOf(fileWith("t.geojson", text))).toEqual([
    { id: "12345678901234567891", wkt: "<http://www.opengis.net/def/crs/EPSG/0/3857> POINT (9000 2)" },
  ]);
});

test("JSON's dates are read in any spelling, or stay text with a warning, and NaN is no value", async () => {
  const json = '[{"lon":1,"lat":2,"on":"20 Mar 2021","due":"03/04/2021","n":NaN,"note":"NaN"}]';
  const { text, warnings } = await transformed(fileWith("t.json", json));
  expect(featuresIn(text)).toEqual([
    { lon: "1", lat: "2", on: "2021-03-20", due: "03/04/2021", note: "NaN", wkt: "POINT (1 2)" },
  ]);
  expect(warnings).toEqual([expect.stringMatching(/due was kept as text.*--date-order/)]);
});

test("GeoJSON that is cut short is refused", async () => {
  await expect(transformed(fileWith("t.geojson", COLLECTION.slice(0, -2)))).rejects.toThrow(/not valid JSON/);
});

test("streamed JSON gives what JSON.parse does, wherever its blocks end", async () => {
  const record = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 });
  await fc.assert(
    fc.asyncProperty(fc.array(record), fc.string(), fc.integer({ min: 1, max: 9 }), async (items, note, size) => {
      const text = JSON.stringify(
        { note, data: { items }, after: [1] },
        (_, value) => (Math.abs(Number.isFinite(value) && value) > 1e15 ? 0 : value),
        1,
      );
      const seen = { items: [] };
      const visitor = {
        wants: (path) => path.join() === "data,items",
        item: (item) => seen.items.push(item),
        document: (rest) => Object.assign(seen, rest),
      };
      await new JsonStream("t", visitor).read(text.match(new RegExp(`.{1,${size}}`, "gs")));
      expect(seen).toEqual({ items: JSON.parse(text).data.items, note, data: { items: [] }, after: [1] });
    }),
    { seed: 1 },
  );
});

test("plain JSON and XML find their records and coordinates", async () => {
  const expected = [
    { label: "a", name: "a", position_lat: "2", position_lon: "1", wkt: "POINT (1 2)" },
    { label: "b", name: "b" },
  ];
  const json = JSON.stringify({
    count: 2,
    result: { stops: [{ name: "a", position: { lat: 2, lon: 1 } }, { name: "b" }] },
  });
  const xml = '<stops><stop name="a"><position lat="2" lon="1"/></stop><stop><name>b</name></stop></stops>';
  expect(await featuresOf(fileWith("t.json", json))).toEqual(expected);
  expect(await featuresOf(fileWith("t.xml", xml))).toEqual(expected);
});

test("XML records within records point to them", async () => {
  const rows = await featuresOf(
    fileWith("t.xml", '<r><line n="1"/><line n="2"><stop x="1" y="2"/><stop x="3" y="4"/></line></r>'),
  );
  expect(rows.map(({ partOf }) => partOf)).toEqual([undefined, undefined, rows[1].iri, rows[1].iri]);
});

const KML = `<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>Walks</name><Placemark><name>12</name>
  <TimeStamp><when>2020-01-02T03:04:05Z</when></TimeStamp>
  <ExtendedData><Data name="km"><value>1.5</value></Data><SchemaData><SimpleData name="code">01</SimpleData></SchemaData></ExtendedData>
  <MultiGeometry><LineString><coordinates>1, 2 3,4</coordinates></LineString></MultiGeometry></Placemark></Folder></kml>`;

test.each([
  ["t.xml", KML],
  ["t.kmz", zip({ "doc.kml": KML, "icon.png": "\x89PNG\0" })],
])("KML in %s keeps its times and extended data", async (name, contents) => {
  expect(await featuresOf(fileWith(name, contents))).toEqual([
    {
      label: "12",
      name: "12",
      timestamp: "2020-01-02T03:04:05Z",
      km: "1.5",
      code: "01",
      folder: "Walks",
      wkt: "MULTILINESTRING ((1 2, 3 4))",
    },
  ]);
});

test("a second geometry of a GML feature is told of, and can be read as XML", async () => {
  const point = (x) => `<gml:Point srsName="EPSG:4326"><gml:pos>${x} 2</gml:pos></gml:Point>`;
  const data = `<FeatureCollection xmlns:gml="http://www.opengis.net/gml"><gml:featureMember>
    <town><hall>${point(1)}</hall><port>${point(3)}</port></town></gml:featureMember></FeatureCollection>`;
  expect((await transformed({ data })).warnings).toEqual([expect.stringMatching(/left out.*--input-format xml/)]);
  expect(await featuresOf({ data }, { inputFormat: "xml" })).toEqual([{ wkt: ["POINT (1 2)", "POINT (3 2)"] }]);
});

test("GML and GPX are told by content, and keep their axis order and codes", async () => {
  const gml = `<w:FeatureCollection xmlns:w="urn:w" xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><w:town>
    <w:code>007</w:code><w:at><gml:Point srsName="urn:ogc:def:crs:EPSG::4326"><gml:pos>38 23</gml:pos></gml:Point></w:at>
    </w:town></gml:featureMember></w:FeatureCollection>`;
  const gpx = '<gpx version="1.1" creator="t"><wpt lat="38" lon="23"><time>2020-01-02T03:04:05Z</time></wpt></gpx>';
  expect(await featuresOf({ data: gml })).toEqual([{ code: "007", wkt: "POINT (23 38)" }]);
  expect(await featuresOf({ data: gpx })).toEqual([{ time: "2020-01-02T03:04:05Z", wkt: "POINT (23 38)" }]);
});

test.each([
  ["t.xml", "<r><p><name>&e;</name></p></r>"],
  ["t.kml", "<kml><Placemark><name>&e;</name></Placemark></kml>"],
  ["t.gpx", '<gpx><wpt lat="1" lon="2"><name>&e;</name></wpt></gpx>'],
  [
    "t.gml",
    '<FeatureCollection xmlns:gml="http://www.opengis.net/gml"><gml:featureMember>&e;</gml:featureMember></FeatureCollection>',
  ],
])("an external entity in %s is refused", async (name, body) => {
  const doctype = `<!DOCTYPE r [<!ENTITY e SYSTEM "${pathToFileURL(fileWith("other.txt", "other text"))}">]>`;
  await expect(transformed(fileWith(name, doctype + body))).rejects.toThrow(/never resolved/);
});

test("values beside a list of objects are a feature if they have a place, and otherwise are warned of", async () => {
  const wells = [{ depth: 1 }, { depth: 2 }];
  const site = await featuresOf(fileWith("t.json", JSON.stringify({ site: "A", lat: 1.5, lon: 2.5, wells })));
  expect(site).toContainEqual(expect.objectContaining({ site: "A", wkt: "POINT (2.5 1.5)" }));
  const lone = await featuresOf(fileWith("t.geojson", JSON.stringify({ ...feature({ n: 1 }, 1), authors: wells })));
  expect(lone).toContainEqual({ n: "1", wkt: "POINT (1 2)" });
  const { warnings } = await transformed(
    fileWith("t.json", JSON.stringify({ page: 3, results: [{ lat: 1, lon: 2 }] })),
  );
  expect(warnings).toEqual([expect.stringContaining("left out page")]);
});

test("a list called properties is a layer, and layers that are not chosen do not matter", async () => {
  const path = fileWith("t.json", JSON.stringify({ properties: [{ b: 1, a: 2 }], lines: [{ l: 1 }] }));
  const rows = await featuresOf(path, { layers: ["properties"], lon: "a", lat: "b" });
  expect(rows.map(({ wkt }) => wkt)).toEqual(["POINT (2 1)"]);
  await expect(transformed(path, { layers: ["stops"] })).rejects.toThrow("there is properties, lines");
  await expect(transformed(path, { layers: ["/(/"] })).rejects.toThrow("/(/ is no valid regular expression");
});
