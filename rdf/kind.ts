import { GEO, RDF, STRDF, XSD } from "./vocabularies.ts";

/** What a term is. These numbers are stored on disk: changing one changes the storage format. */
export const Kind = {
  blank: 1,
  iri: 2,
  string: 3,
  langString: 4,
  boolean: 5,
  integer: 6,
  decimal: 7,
  float: 8,
  double: 9,
  dateTime: 10,
  date: 11,
  geometry: 12,
  other: 13,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

type Bound = bigint | number;

/** The least and greatest value of each type derived from xsd:integer. */
export const INTEGER_RANGES = new Map<string, readonly [Bound, Bound]>([
  [XSD.long, [-(2n ** 63n), 2n ** 63n - 1n]],
  [XSD.int, [-(2 ** 31), 2 ** 31 - 1]],
  [XSD.short, [-32768, 32767]],
  [XSD.byte, [-128, 127]],
  [XSD.unsignedLong, [0, 2n ** 64n - 1n]],
  [XSD.unsignedInt, [0, 2 ** 32 - 1]],
  [XSD.unsignedShort, [0, 65535]],
  [XSD.unsignedByte, [0, 255]],
  [XSD.positiveInteger, [1, Infinity]],
  [XSD.nonNegativeInteger, [0, Infinity]],
  [XSD.negativeInteger, [-Infinity, -1]],
  [XSD.nonPositiveInteger, [-Infinity, 0]],
]);

const GEOMETRY_DATATYPES = [GEO.wktLiteral, GEO.gmlLiteral, GEO.geoJSONLiteral, GEO.kmlLiteral, STRDF.WKT, STRDF.GML];

const KINDS = new Map<string, Kind>([
  [XSD.string, Kind.string],
  [RDF.langString, Kind.langString],
  [XSD.boolean, Kind.boolean],
  [XSD.integer, Kind.integer],
  [XSD.decimal, Kind.decimal],
  [XSD.float, Kind.float],
  [XSD.double, Kind.double],
  [XSD.dateTime, Kind.dateTime],
  [XSD.dateTimeStamp, Kind.dateTime],
  [XSD.date, Kind.date],
  ...[...INTEGER_RANGES.keys()].map((datatype) => [datatype, Kind.integer] as const),
  ...GEOMETRY_DATATYPES.map((datatype) => [datatype, Kind.geometry] as const),
]);

/** The kind of a well-typed literal of this datatype. */
export function kindOfDatatype(datatype: string): Kind {
  return KINDS.get(datatype) ?? Kind.other;
}
