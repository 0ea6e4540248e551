import { readFileSync } from "node:fs";
import { given, MICRO_COLUMNS, microDataset } from "../data/micro.ts";
import { Periplus } from "../engines/periplus.ts";
import { joinFormulations, Postgis } from "../engines/postgis.ts";
import { addPostgisTargets, compareWithPostgis, type Question, tabulate } from "../harness/comparison.ts";
import { sharedData } from "../harness/shared-folder.ts";
import type { Bench } from "../harness/suite.ts";
import { tabulateLoads } from "../report/load-table.ts";

const PLACEHOLDERS = {
  GIVEN_POLYGON_IN_WKT: "Polygon",
  GIVEN_LINESTRING_1_IN_WKT: "LineString1",
  GIVEN_LINESTRING_2_IN_WKT: "LineString2",
  GIVEN_LINESTRING_3_IN_WKT: "LineString3",
  GIVEN_POINT_IN_WKT: "Point",
  GIVEN_RADIUS: "Radius",
};

const POLYGON = "'GIVEN_POLYGON_IN_WKT'::geometry";
const POINT = "'GIVEN_POINT_IN_WKT'::geometry";
const line = (number: number) => `'GIVEN_LINESTRING_${number}_IN_WKT'::geometry`;

const compute = (table: string, geometry: string) => [`SELECT ST_AsText(${geometry}) FROM ${table}`];
const select = (table: string, relation: string, constant: string) => [
  `SELECT iri, wkt FROM ${table} WHERE ST_${relation}(geom, ${constant})`,
];
// Unlike ST_Disjoint, ST_Intersects prepares its constant.
const disjoint = (table: string) => [`SELECT iri, wkt FROM ${table} WHERE NOT ST_Intersects(geom, ${POLYGON})`];
const join = (a: string, relation: string, b: string, also = "") =>
  joinFormulations(a, b, `ST_${relation}(a.geom, b.geom) ${also}`);

/** The SQL for each query, by its folder and number. */
const GROUPS: { folder: string; kind: Question["kind"]; sql: Record<number, string[]> }[] = [
  {
    folder: "non_topological_functions",
    kind: "function",
    sql: {
      1: compute("clc", "ST_Boundary(geom)"),
      2: compute("clc", "ST_Envelope(geom)"),
      3: compute("clc", "ST_ConvexHull(geom)"),
      4: compute("geonames", "ST_Buffer(geom::geography, 4)"),
      5: compute("lgd", "ST_Buffer(geom::geography, 4)"),
      6: ["SELECT ST_Area(geom) FROM clc"],
    },
  },
  {
    folder: "spatial_selections",
    kind: "selection",
    sql: {
      7: select("lgd", "Equals", line(1)),
      8: select("gag", "Equals", POLYGON),
      9: select("lgd", "Intersects", POLYGON),
      10: select("clc", "Intersects", line(2)),
      11: select("clc", "Overlaps", POLYGON),
      12: select("lgd", "Crosses", line(3)),
      13: select("geonames", "Within", POLYGON),
      14: [
        `SELECT iri FROM geonames
         WHERE ST_Within(geom, ST_SetSRID(ST_Buffer(${POINT}::geography, GIVEN_RADIUS)::geometry, 0))`,
      ],
      15: [`SELECT iri FROM geonames WHERE ST_DWithin(geom::geography, ${POINT}::geography, GIVEN_RADIUS)`],
      16: disjoint("geonames"),
      17: disjoint("lgd"),
    },
  },
  {
    folder: "spatial_joins",
    kind: "join",
    sql: {
      18: join("geonames", "Equals", "dbpedia"),
      19: join("geonames", "Intersects", "lgd"),
      20: join("geonames", "Intersects", "gag"),
      21: join("lgd", "Intersects", "gag"),
      22: join("geonames", "Within", "gag"),
      23: join("lgd", "Within", "gag"),
      24: join("clc", "Within", "gag"),
      25: join("lgd", "Crosses", "gag"),
      26: join("gag", "Touches", "gag", "AND a.iri <> b.iri"),
      27: join("gag", "Overlaps", "clc"),
    },
  },
  {
    folder: "aggregations",
    kind: "function",
    sql: { 28: compute("gag", "ST_Extent(geom)::geometry"), 29: compute("gag", "ST_Union(geom)") },
  },
];

export async function micro(bench: Bench): Promise<void> {
  const { findings } = bench;
  const dataset = await microDataset(bench.scale);
  const periplus = bench.using(new Periplus());
  tabulateLoads(findings, [await periplus.load(dataset)]);
  const postgis = bench.using(await Postgis.start(findings));
  await postgis.load(dataset, MICRO_COLUMNS);
  await postgis.execute("CREATE INDEX ON geonames USING gist ((geom::geography))", "ANALYZE geonames");
  const comparisons = await compareWithPostgis(bench, periplus, postgis, microQuestions());
  addPostgisTargets(findings, comparisons);
  tabulate(findings, "Micro queries", comparisons);
}

function microQuestions(): Question[] {
  return GROUPS.flatMap(({ folder, kind, sql }) =>
    Object.entries(sql).map(([number, formulations]) => {
      const file = sharedData("geographica-queries", "micro_benchmark_queries", folder, `Query${number}.spl`);
      const text = readFileSync(file, "utf8");
      const name = `Q${number} ${/- (\w+)/.exec(text)?.[1].replaceAll("_", " ")}`;
      return { name, kind, sparql: filled(text), sql: formulations.map(filled), compareRowsOnly: kind === "function" };
    }),
  );
}

function filled(text: string): string {
  return text.replace(/GIVEN_\w+/g, (placeholder) => given(PLACEHOLDERS[placeholder as keyof typeof PLACEHOLDERS]));
}
