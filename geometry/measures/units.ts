import { UOM } from "../../rdf/index.ts";
import { GeometryError, RADIANS } from "../geometry.ts";

/** `size` is in metres, square metres or degrees. */
export interface Unit {
  kind: "length" | "area" | "angle";
  size: number;
}

const QUDT = "http://qudt.org/vocab/unit/";
const MILE = 1609.344;
const FOOT = 0.3048;

/** Kind, size, names under OGC's namespace (most are Jena's additions), QUDT's name, and the EPSG code. */
const TABLE: [Unit["kind"], number, string[], string, number?][] = [
  ["length", 1, ["metre", "meter"], "M", 9001],
  ["length", 1000, ["kilometre", "kilometer"], "KiloM", 9036],
  ["length", 0.01, ["centimetre", "centimeter"], "CentiM", 1033],
  ["length", 0.001, ["millimetre", "millimeter"], "MilliM", 1025],
  ["length", MILE, ["mile", "statuteMile"], "MI", 9093],
  ["length", 1852, ["nauticalMile"], "MI_N", 9030],
  ["length", 3 * FOOT, ["yard"], "YD", 9096],
  ["length", FOOT, ["foot"], "FT", 9002],
  ["length", 1200 / 3937, ["surveyFootUS"], "FT_US", 9003],
  ["length", 0.0254, ["inch"], "IN"],
  ["angle", 1, ["degree"], "DEG", 9102],
  ["angle", 1 / RADIANS, ["radian"], "RAD", 9101],
  ["angle", 1e-6 / RADIANS, ["microRadian"], "MicroRAD", 9109],
  ["angle", 0.9, ["grad"], "GRAD", 9105],
  ["angle", 1 / 60, ["minute"], "ARCMIN", 9103],
  ["angle", 1 / 3600, ["second"], "ARCSEC", 9104],
  ["area", 1, ["squareMetre", "squareMeter", "square_metre"], "M2"],
  ["area", 1e6, ["squareKilometre", "squareKilometer", "square_kilometre"], "KiloM2"],
  ["area", 1e-4, [], "CentiM2"],
  ["area", 1e-6, [], "MilliM2"],
  ["area", 100, [], "ARE"],
  ["area", 1e4, ["hectare"], "HA"],
  ["area", 43_560 * FOOT ** 2, ["acre"], "AC"],
  ["area", MILE ** 2, ["squareMile"], "MI2"],
  ["area", 9 * FOOT ** 2, [], "YD2"],
  ["area", FOOT ** 2, ["squareFoot"], "FT2"],
  ["area", 0.0254 ** 2, [], "IN2"],
];

const UNITS = new Map<string, Unit>();
for (const [kind, size, names, qudtName, code] of TABLE) {
  const iris = [...names.map((name) => UOM.namespace + name), QUDT + qudtName];
  if (code) iris.push(`http://www.opengis.net/def/uom/EPSG/0/${code}`, `urn:ogc:def:uom:EPSG::${code}`);
  for (const iri of iris) UNITS.set(iri, { kind, size }).set(iri.replace("http:", "https:"), { kind, size });
}

export function unitOf(iri: string): Unit {
  const unit = UNITS.get(iri);
  if (!unit) throw new GeometryError("operation", `Unknown unit <${iri}>: use one such as <${UOM.metre}>`);
  return unit;
}

export function linearUnitOf(iri: string): Unit {
  const unit = unitOf(iri);
  if (unit.kind === "area") throw new GeometryError("operation", `<${iri}> is a unit of area, not of length`);
  return unit;
}
