import { GEO } from "../../rdf/index.ts";
import { canonicalCrs, impliesEastFirst } from "../crs/crs-names.ts";
import { type CrsDefinition, crsDefinition } from "../crs/registry.ts";
import { CRS84, type Geometry, GeometryError } from "../geometry.ts";
import { pathsOf, type Shape, swapAxes } from "../shape.ts";
import { encodeWkb, XY, XYZ, XYZM } from "../wkb.ts";
import { formatOf, type LiteralFormat } from "./datatypes.ts";
import { readGeoJson } from "./geojson.ts";
import { readGml } from "./gml-reader.ts";
import { readKml } from "./kml.ts";
import { isSpace, WktParser } from "./wkt-parser.ts";

export interface ParseOptions {
  /** Read every geographic CRS longitude first, for data that labels such coordinates EPSG:4326. */
  assumeLonLat?: boolean;
}

const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const SEMICOLON = 0x3b;

/** Parses the bytes of any geometry literal into `output` and `crs`, which the next call overwrites. */
export class LiteralParser {
  readonly output = new WktParser();
  crs: CrsDefinition;

  private readonly crs84 = crsDefinition(CRS84);
  private readonly assumeLonLat: boolean;
  private readonly wktCrs = new CrsNameReader(canonicalCrs);
  private readonly strdfCrs = new CrsNameReader(strdfCrs);
  private lastDatatype: string = GEO.wktLiteral;
  private lastFormat: LiteralFormat = "wkt";

  constructor({ assumeLonLat = false }: ParseOptions = {}) {
    this.assumeLonLat = assumeLonLat;
    this.crs = this.crs84;
  }

  parse(bytes: Buffer, start: number, end: number, datatype: string): void {
    if (datatype !== this.lastDatatype) this.lastFormat = formatOf(datatype);
    // Keeping the caller's own string makes the next comparison one of pointers.
    this.lastDatatype = datatype;
    this.crs = this.crs84;
    let first = start;
    while (first < end && isSpace(bytes[first])) first++;
    if (first === end) this.output.parse(bytes, first, end, false);
    else if (this.lastFormat === "wkt") this.parseWkt(bytes, first, end);
    else if (this.lastFormat === "strdf-wkt") this.parseStrdfWkt(bytes, first, end);
    else this.output.adopt(wkbOfDocument(this.parseDocument(bytes.toString("utf8", first, end))));
  }

  private parseWkt(bytes: Buffer, start: number, end: number): void {
    let text = start;
    if (bytes[start] === LESS_THAN) {
      let close = start + 1 + this.wktCrs.lastLength;
      if (close >= end || bytes[close] !== GREATER_THAN || !this.wktCrs.repeats(bytes, start + 1, close)) {
        close = find(bytes, GREATER_THAN, start, end);
        if (close === end) throw new GeometryError("syntax", 'Invalid WKT: the IRI of its CRS has no closing ">"');
        this.wktCrs.read(bytes, start + 1, close);
      }
      this.crs = this.wktCrs.lastCrs;
      text = close + 1;
    }
    this.output.parse(bytes, text, end, this.writtenNorthFirst());
  }

  /** stRDF puts the CRS last, and always writes the east-west axis first. */
  private parseStrdfWkt(bytes: Buffer, start: number, end: number): void {
    const semicolon = find(bytes, SEMICOLON, start, end);
    if (semicolon < end) this.crs = this.strdfCrs.read(bytes, semicolon + 1, end);
    this.output.parse(bytes, start, semicolon, false);
  }

  private parseDocument(text: string): Shape {
    if (this.lastFormat === "geojson") return readGeoJson(text);
    if (this.lastFormat === "kml") return readKml(text);
    const { shape, srsName = CRS84 } = readGml(text);
    this.crs = crsDefinition(canonicalCrs(srsName));
    return this.writtenNorthFirst() && !impliesEastFirst(srsName) ? swapAxes(shape) : shape;
  }

  private writtenNorthFirst(): boolean {
    return this.crs.northFirst && !(this.assumeLonLat && this.crs.geographic);
  }
}

/** Literals come in long runs of one CRS, so comparing bytes with the last name spares making a string. */
class CrsNameReader {
  private readonly resolve: (name: string) => string;
  private lastCrsName = Buffer.from(CRS84);
  lastCrs = crsDefinition(CRS84);

  constructor(resolve: (name: string) => string) {
    this.resolve = resolve;
  }

  get lastLength(): number {
    return this.lastCrsName.length;
  }

  repeats(bytes: Buffer, start: number, end: number): boolean {
    const last = this.lastCrsName;
    let same = last.length === end - start;
    for (let i = 0; same && i < last.length; i++) same = last[i] === bytes[start + i];
    return same;
  }

  read(bytes: Buffer, start: number, end: number): CrsDefinition {
    if (!this.repeats(bytes, start, end)) {
      this.lastCrs = crsDefinition(this.resolve(bytes.toString("utf8", start, end)));
      this.lastCrsName = Buffer.from(bytes.subarray(start, end));
    }
    return this.lastCrs;
  }
}

/** Unlike `indexOf`, this stops at `end`. */
function find(bytes: Buffer, byte: number, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}

/** In stRDF the number after the last slash is the EPSG code, whatever comes before it. */
function strdfCrs(suffix: string): string {
  const name = suffix.trim().replace(/^<(.*)>$/, "$1");
  const code = /(?:^|\/)(\d+)$/.exec(name)?.[1];
  return canonicalCrs(code ? `EPSG:${code}` : name);
}

/** GeoJSON and KML let single positions leave out the height, which is then zero. */
function wkbOfDocument(shape: Shape): Uint8Array {
  let ordinates = 2;
  for (const path of pathsOf(shape)) for (const { length } of path) ordinates = Math.max(ordinates, length);
  return encodeWkb(shape, ordinates === 2 ? XY : ordinates === 3 ? XYZ : XYZM);
}

const parsers = new Map<boolean, LiteralParser>();

/** Parses a geometry literal. Throws `GeometryError` when its syntax is wrong or its CRS unknown. */
export function parseGeometry(
  lexical: string,
  datatype: string,
  { assumeLonLat = false }: ParseOptions = {},
): Geometry {
  const parser = parsers.get(assumeLonLat) ?? new LiteralParser({ assumeLonLat });
  parsers.set(assumeLonLat, parser);
  const bytes = Buffer.from(lexical);
  parser.parse(bytes, 0, bytes.length, datatype);
  return { wkb: Buffer.from(parser.output.wkb.subarray(0, parser.output.length)), crs: parser.crs.iri, datatype };
}
