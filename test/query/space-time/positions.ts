import fc from "fast-check";
import { GEO, GEOF, UOM } from "../../../rdf/index.ts";
import { PREFIXES } from "../test-store.ts";

export const prefixes = {
  ...PREFIXES,
  geo: GEO.namespace,
  geof: GEOF.namespace,
  uom: UOM.namespace,
  time: "http://www.w3.org/2006/time#",
  periplus: "urn:periplus:function:",
};

export const prologue = Object.entries(prefixes)
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`)
  .join("");

const START = Date.UTC(2024, 2, 1);
const ZONES = { Z: 0, "": 0, "+05:30": 330, "-11:00": -660 };

/** The minute as a dateTime, on the clock of one of several zones. */
export function dateTime(minute, zone = "Z") {
  const clock = new Date(START + (minute + ZONES[zone]) * 60_000).toISOString().slice(0, 19);
  return `"${clock}${zone}"^^xsd:dateTime`;
}

export const zone = fc.constantFrom(...Object.keys(ZONES));

/** Few distinct minutes and coordinates, so that many positions lie exactly on the edge of a bucket or a window. */
export const minute = fc.integer({ min: 0, max: 60 }).map((step) => step * 10);

export const position = fc.record({
  x: fc.integer({ min: 0, max: 20 }),
  y: fc.integer({ min: 40, max: 60 }),
  z: fc.integer({ min: 0, max: 10 }).map((step) => step * 1000),
  times: fc.oneof(
    { weight: 10, arbitrary: fc.tuple(fc.tuple(minute, zone)) },
    fc.array(fc.tuple(minute, zone), { maxLength: 3 }),
  ),
  speed: fc.integer({ min: 0, max: 30 }),
});

export function describe({ times, speed }, id, viaInstant) {
  const timed = times.map(([at, offset], n) =>
    viaInstant
      ? `:p${id} time:hasTime :t${id}_${n} . :t${id}_${n} time:inXSDDateTime ${dateTime(at, offset)} .`
      : `:p${id} :at ${dateTime(at, offset)} .`,
  );
  return `:p${id} a :Position ; :speed ${speed} ; :vessel :v${id % 7} . ${timed.join(" ")}`;
}

export function locate({ x, y, z }, id) {
  return `:p${id} geo:hasGeometry :g${id} . :g${id} geo:asWKT "POINT Z (${x} ${y} ${z})"^^geo:wktLiteral .`;
}
