// What server/workbench/ sends.
export type Box = [west: number, south: number, east: number, north: number];
export type Path = number[][];
export type Form = "select" | "ask" | "graph";

/** GeoJSON in CRS84. */
export type Geometry =
  | { type: "Point"; coordinates: number[] }
  | { type: "MultiPoint" | "LineString"; coordinates: Path }
  | { type: "MultiLineString" | "Polygon"; coordinates: Path[] }
  | { type: "MultiPolygon"; coordinates: Path[][] }
  | { type: "GeometryCollection"; geometries: Geometry[] };

/**
 * The type is "iri", "blank", "geometry", "@" and a language, "#" and the name of an XSD datatype, or another
 * datatype's IRI. A geometry that cannot be read has no shape. One that may recur has a number.
 */
export type Cell = [text: string, type: string, shape?: Geometry | null, number?: number];
export type Row = (Cell | null)[];

export interface Table {
  form: Form;
  variables: string[];
  rows: Row[];
  /** Whether the result has further rows. */
  capped: boolean;
}

export interface Format {
  key: string;
  name: string;
  extension: string;
}

export interface Reasoning {
  rdfs: boolean;
  /** Whether the default graph is the union of all graphs. */
  allGraphs: boolean;
}

export interface Overview {
  triples: number;
  geometries: number;
  bytes: number;
  extent?: Box;
  propertyCount: number;
  properties: { iri: string; triples: number }[];
  /** The prefixes that a query need not declare. */
  predeclared: Record<string, string>;
  wellKnown: Record<string, string>;
  defaults: Reasoning;
  functions: { iri: string; parameters: string[] }[];
  formats: Record<Form, Format[]>;
  tiles?: { url: string; credit?: string };
}

export interface Explanation {
  plan: string;
  stages: { title: string; sql?: string; notes: string[]; tasks: number; rows: number; milliseconds: number }[];
}

export interface Country {
  name: string;
  geometry: Geometry;
}
