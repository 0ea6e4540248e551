import type { Box } from "../../geometry/index.ts";
import { GEO, RDF, RDFS, XSD } from "../../rdf/index.ts";
import { cachedDataset, type Dataset, type Entity } from "./dataset.ts";
import { Random } from "./random.ts";
import { positionIn } from "./shapes.ts";

export const TRACKS = "http://example.org/tracks/";

export interface Fleet {
  name: string;
  region: Box;
  /** Degrees travelled between two reports. */
  step: number;
  /** The highest altitude in metres; 0 for a fleet that has none. */
  ceiling: number;
}

export const FLEETS: Fleet[] = [
  { name: "maritime", region: [0, 31, 34, 44], step: 0.05, ceiling: 0 },
  { name: "aviation", region: [-10, 36, 30, 60], step: 0.4, ceiling: 12_000 },
];

export const START = Date.UTC(2024, 0, 1);
export const REPORT_MS = 600_000;
/** Each mover reports this often in a whole history, and a report is eight triples. */
export const REPORTS = 1000;
const MOVERS = 1900;
const FLAGS = 40;

/** The one wide table of PostGIS. */
export const TRACK_COLUMNS =
  "iri text, time timestamptz, speed int, heading int, status text, name text, flag text, altitude int, geom geometry";

/** `history` is the share of the reports, from the first on, so a shorter history is the start of a longer one. */
export function tracksDataset(fleet: Fleet, scale: number, history = 1): Promise<Dataset> {
  const [movers, reports] = [Math.ceil(MOVERS * scale), Math.ceil(REPORTS * history)];
  return cachedDataset(`${fleet.name}-${movers}-${reports}.nt`, () => entitiesOf(fleet, movers, reports));
}

const iri = (name: string) => `<${TRACKS}${name}>`;
const typed = (value: string | number, datatype: string) => `"${value}"^^<${datatype}>`;

/** A value that moves on, and turns back at its limits. */
function reflected(value: number, low: number, high: number): number {
  const phase = (((value - low) % (2 * (high - low))) + 2 * (high - low)) % (2 * (high - low));
  return low + Math.min(phase, 2 * (high - low) - phase);
}

function* entitiesOf({ region, step, ceiling }: Fleet, count: number, reports: number): Generator<Entity> {
  const random = new Random(7);
  const movers = Array.from({ length: count }, () => ({
    at: positionIn(random, region),
    course: random.between(0, 2 * Math.PI),
    altitude: random.between(0, ceiling),
  }));
  for (let flag = 0; flag < FLAGS; flag++)
    yield { statements: [`${iri(`flag/${flag}`)} <${RDFS.label}> "Flag ${flag}"`] };
  for (const id of movers.keys()) {
    const mover = iri(`mover/${id}`);
    yield {
      statements: [`${mover} ${iri("name")} "Mover ${id}"`, `${mover} ${iri("flag")} ${iri(`flag/${id % FLAGS}`)}`],
    };
  }
  for (let report = 0; report < reports; report++) {
    for (const [id, mover] of movers.entries()) {
      mover.course += random.between(-0.1, 0.1);
      mover.at = [mover.at[0] + step * Math.sin(mover.course), mover.at[1] + step * Math.cos(mover.course)];
      mover.altitude += random.between(0, ceiling / 20);
      const [x, y] = mover.at.map((value, axis) => reflected(value, region[axis], region[axis + 2]).toFixed(5));
      const altitude = ceiling > 0 ? Math.round(reflected(mover.altitude, 0, ceiling)) : 0;
      const time = `${new Date(START + report * REPORT_MS + random.below(REPORT_MS)).toISOString().slice(0, 19)}Z`;
      const wkt = ceiling > 0 ? `POINT Z (${x} ${y} ${altitude})` : `POINT(${x} ${y})`;
      const [speed, heading, status] = [
        random.below(40),
        random.below(360),
        random.pick(["under way", "waiting", "turning"]),
      ];
      const name = `position/${id}/${report}`;
      const properties = [
        `<${RDF.type}> ${iri("Position")}`,
        `${iri("of")} ${iri(`mover/${id}`)}`,
        `${iri("time")} ${typed(time, XSD.dateTime)}`,
        `${iri("speed")} ${typed(speed, XSD.integer)}`,
        `${iri("heading")} ${typed(heading, XSD.integer)}`,
        `${iri("status")} "${status}"`,
        `<${GEO.hasGeometry}> ${iri(`${name}/point`)}`,
      ];
      yield {
        statements: [
          ...properties.map((rest) => `${iri(name)} ${rest}`),
          `${iri(`${name}/point`)} <${GEO.asWKT}> ${typed(wkt, GEO.wktLiteral)}`,
        ],
        table: "position",
        row: [
          TRACKS + name,
          time,
          speed,
          heading,
          status,
          `Mover ${id}`,
          `Flag ${id % FLAGS}`,
          altitude,
          `POINT(${x} ${y})`,
        ],
      };
    }
  }
}
