export const GEODATA_FORMATS = [
  "shapefile",
  "csv",
  "geojson",
  "json",
  "jsonl",
  "xml",
  "gml",
  "kml",
  "gpx",
  "geopackage",
  "flatgeobuf",
  "geoparquet",
  "xlsx",
  "zip",
] as const;

export type GeodataFormat = (typeof GEODATA_FORMATS)[number];

/** What a file may leave open. Each can also stand in a mapping's logical source, under the same name. */
export interface ReadingOptions {
  /** The CRS that the coordinates are in, such as "EPSG:2100", whatever the file says. */
  crs?: string;
  /** The CRS to write geometries in. By default their own. */
  toCrs?: string;
  /** The column that holds geometries as WKT, hexadecimal WKB or GeoJSON. */
  wkt?: string;
  /** The column of longitudes or eastings. */
  lon?: string;
  /** The column of latitudes or northings. */
  lat?: string;
  encoding?: string;
  delimiter?: string;
  decimal?: "point" | "comma";
  dateOrder?: "dmy" | "mdy";
  /** The line that names the columns, from 1; or 0 if there is none. */
  headerRow?: number;
  /** How many lines at the end are not data. */
  footerRows?: number;
  /** Read a shapefile without its .dbf. */
  geometryOnly?: boolean;
}

export interface GenerationOptions extends ReadingOptions {
  /** What the IRIs of features and their vocabulary start with. It also resolves a mapping's relative IRIs. */
  base?: string;
  /** Only these layers, sheets or tables. */
  layers?: string[];
  /** A query to read in place of a database's tables. */
  sql?: string;
  vocabulary?: "geosparql" | "strdf";
  /** Also state each geometry's dimension, emptiness and so on. */
  geometryProperties?: boolean;
  /** Chooses among the tables and columns of the input. */
  filter?: TableFilter;
}

/** Lists of names or /regular expressions/. A name may be qualified, as in `schema.table` or `table.column`. */
export interface TableFilter {
  schemas?: string[];
  tables?: string[];
  columns?: string[];
  skipSchemas?: string[];
  skipTables?: string[];
  skipColumns?: string[];
}

export interface MappingOptions extends GenerationOptions {
  /** An R2RML or RML file. Without one, a mapping is generated. */
  mapping?: string;
  /** Values for references that the data does not hold, by name. */
  variables?: Record<string, string>;
  /** Prefixes for XPath, besides those of the mapping and the document. */
  namespaces?: Record<string, string>;
  /** Leave out the values and rows that cannot be read, and report them. */
  skipErrors?: boolean;
  /** About how much of a file one task reads. */
  sliceBytes?: number;
}

const READING_OPTIONS = {
  crs: String,
  toCrs: String,
  wkt: String,
  lon: String,
  lat: String,
  encoding: String,
  delimiter: String,
  decimal: String,
  dateOrder: String,
  headerRow: Number,
  footerRows: Number,
  geometryOnly: (value: unknown) => String(value) === "true",
} satisfies Record<keyof ReadingOptions, unknown>;

/** The reading options to which `find` gives a value. */
export function collectReadingOptions(find: (name: keyof ReadingOptions) => unknown): ReadingOptions {
  const entries = Object.entries(READING_OPTIONS).flatMap(([name, convert]) => {
    const value = find(name as keyof ReadingOptions);
    return value === undefined ? [] : [[name, convert(value)]];
  });
  return Object.fromEntries(entries);
}

export function readingOptionsIn(options: ReadingOptions): ReadingOptions {
  return collectReadingOptions((name) => options[name]);
}
