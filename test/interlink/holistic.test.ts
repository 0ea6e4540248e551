import { describe, expect, it } from "vitest";
import { bruteForce, randomFeatures, turtleOf } from "./brute-force.ts";
import { box, EX, feature, found, storedLinks, storeWith } from "./linking-store.ts";

const SIDES = { source: `${EX}A`, target: `${EX}B` };

describe("against brute force with jsts", () => {
  it.each([
    [1, 1_000_000, 1],
    [2, 8000, 3],
    [3, 2500, 1],
    [4, 4000, 40],
  ])(
    "seed %i gives the same links in partitions of %i bytes and at least %i tasks",
    async (seed, partitionBytes, partitions) => {
      const [a, b] = [randomFeatures(seed, "A", 30 + 10 * seed), randomFeatures(seed + 100, "B", 90 - 10 * seed)];
      const store = await storeWith(turtleOf(a, b), { partitionBytes });
      const expected = bruteForce(a, b);
      const report = await store.link({ ...SIDES, partitions });
      expect(await storedLinks(store)).toEqual(expected);
      expect(report.links).toBe(expected.length);
      expect(report.counts.touches).toBe(expected.filter((link) => link.includes("sfTouches")).length);
      expect(report.tasks).toBeGreaterThanOrEqual(partitions);

      const links = async (options) => (await found(store, { ...SIDES, partitions, ...options })).links;
      expect(await links({ method: "progressive" })).toEqual(expected);
      expect(await links({ target: undefined })).toEqual(bruteForce(a, a));
      expect(await links({ timeProperty: ":time" })).toEqual(bruteForce(a, b, { hours: 24 }));
      expect(await links({ within: "1.3deg" })).toEqual(bruteForce(a, b, { degrees: 1.3 }));
      const everything = { target: undefined, within: "1.3deg", timeProperty: ":time", timeMargin: "30h", budget: 1e9 };
      expect(await links(everything)).toEqual(bruteForce(a, a, { degrees: 1.3, hours: 30 }));
    },
  );

  it("narrows the relations, in both directions of a dataset linked to itself", async () => {
    const a = randomFeatures(5, "A", 70);
    const { links, report } = await found(await storeWith(turtleOf(a)), {
      source: ":A",
      relations: ["geo:sfWithin", "covers"],
    });
    expect(links).toEqual(bruteForce(a, a).filter((link) => / (sfWithin|covers) /.test(link)));
    expect(Object.keys(report.counts)).toEqual(["within", "covers"]);
  });
});

it("splits an overloaded partition among the workers, and writes its links in several partitions", async () => {
  const areas = Array.from({ length: 1500 }, (_, at) =>
    feature(`a${at}`, "A", box(0, 0, at < 20 ? 50 : 10 + at / 1e4)),
  );
  const points = Array.from({ length: 1500 }, (_, at) => feature(`b${at}`, "B", `POINT(${1 + at / 500} 5)`));
  const store = await storeWith([...areas, ...points, feature("far", "B", "POINT(40 40)")].join(""));
  const split = await store.link({ ...SIDES, relations: ["touches"] });
  expect(split).toMatchObject({ verifications: 1500 * 1500 + 20, links: 0 });
  expect(split.tasks).toBeGreaterThanOrEqual(8);
  const source = `VALUES ?feature { ${areas
    .slice(0, 40)
    .map((_, at) => `<${EX}a${at}>`)
    .join(" ")} }`;
  await store.link({ ...SIDES, source });
  const [row] = await store.select("SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?a <urn:periplus:vocabulary:covers> ?b } }");
  expect(row.n.value).toBe(String(40 * 1500 + 20));
});

it("prunes by time before it verifies anything", async () => {
  const at = (name, time) => `:${name} :seen ${time} .`;
  const store = await storeWith(`
    ${feature("image", "A", box(0, 0, 9))} :image :taken "2024-03-02T00:00:00Z"^^xsd:dateTime .
    ${["edge", "late", "zoned", "day", "text", "twice", "never"].map((name) => feature(name, "B", "POINT(1 1)")).join("")}
    ${at("edge", '"2024-03-03T00:00:00Z"^^xsd:dateTime')} ${at("late", '"2024-03-03T00:00:00.001Z"^^xsd:dateTime')}
    ${at("zoned", '"2024-03-03T01:00:00+02:00"^^xsd:dateTime')} ${at("day", '"2024-03-01"^^xsd:date')}
    ${at("text", '"2024-03-03T01:30:00+02:00"')} ${at("twice", '"2020-01-01"^^xsd:date, "2024-03-02"^^xsd:date, "2024-03-03"^^xsd:date')}`);
  const { links, report } = await found(store, {
    source: { class: ":A", timeProperty: ":taken" },
    target: ":B",
    timeProperty: "seen",
    relations: ["contains"],
  });
  expect(links.map((link) => link.split(" ")[2])).toEqual(["day", "edge", "text", "twice", "zoned"]);
  expect(report).toMatchObject({ verifications: 5, target: { features: 6, withoutTime: 1 } });
});

it("measures nearness in metres, across the antimeridian too", async () => {
  // A thousandth of a degree of the equator is 111.3 m.
  const places = { west: 179.999, east: -179.997, further: -179.996 };
  const data = Object.entries(places).map(([name, x]) => feature(name, name === "west" ? "A" : "B", `POINT(${x} 0)`));
  const { text } = await found(await storeWith(data.join(""), { partitionBytes: 100 }), { ...SIDES, within: "500m" });
  expect(text).toBe(`<${EX}west> <urn:periplus:vocabulary:near> <${EX}east> .\n`);
});

it("links invalid geometries, collections and other CRSs, and reports what it cannot use", async () => {
  const store = await storeWith(`
    ${feature("bowtie", "A", "POLYGON((0 0, 4 4, 4 0, 0 4, 0 0))")}
    ${feature("mixed", "A", `GEOMETRYCOLLECTION(POINT(9 9), ${box(0, 1, 2)})`)}
    ${feature("mercator", "A", `<http://www.opengis.net/def/crs/EPSG/0/3857> ${box(0, 0, 300_000)}`)}
    ${feature("broken", "A", "POLYGON((0 0")} ${feature("empty", "A", "POINT EMPTY")} :bare a :A .
    ${feature("spot", "B", "POINT(1 2)")}`);
  const { links, report } = await found(store, { ...SIDES, relations: ["contains"] });
  expect(links).toEqual(["bowtie sfContains spot", "mercator sfContains spot", "mixed sfContains spot"]);
  expect(report.source).toEqual({ features: 5, withoutGeometry: 1, withoutTime: 0, invalid: 1, unusable: 1 });
});

it("names the pairs that cannot be judged", async () => {
  const store = await storeWith(feature("beyond", "A", "POINT(0 90.5)") + feature("pole", "B", "POINT(0 89.9)"));
  const { report } = await found(store, { ...SIDES, within: "100km" });
  expect(report.failures).toMatchObject({ count: 1, examples: [{ source: `${EX}beyond`, target: `${EX}pole` }] });
});
