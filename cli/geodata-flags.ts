// The flags that `load`, `mapping` and `transform` share.
import { type Command, Option } from "commander";
import type { GeodataFormat, MappingOptions } from "../index.ts";
import { wholeNumber, withOptions } from "./flags.ts";
import type { ProgressBar } from "./progress-bar.ts";
import { printWarning } from "./wording.ts";

export interface GeodataFlags extends Omit<MappingOptions, "layers"> {
  layer?: string[];
}

const repeated = (value: string, earlier: string[] = []) => [...earlier, value];
const lowerCase = (value: string) => value.toLowerCase();

export function mappingFlag(): Option {
  return new Option("--mapping <file>", "an R2RML or RML file; the inputs stand in for the sources that it names");
}

export function withGeodataFlags(command: Command): Command {
  withOptions(command, "Reading geospatial files", [
    new Option("--crs <crs>", "the CRS that the coordinates are in, such as EPSG:2100"),
    new Option("--wkt <column>", "the column that holds the geometry"),
    new Option("--lon <column>", "the column of longitudes or eastings"),
    new Option("--lat <column>", "the column of latitudes or northings"),
    new Option("--encoding <name>", "the code page, such as windows-1253"),
    new Option("--delimiter <character>", "what parts the fields, such as ; or tab"),
    new Option("--decimal <mark>", "the decimal mark").choices(["point", "comma"]),
    new Option("--date-order <order>", "whether the day or the month comes first").choices(["dmy", "mdy"]),
    new Option("--header-row <line>", "the line that names the columns; 0 for none").argParser(wholeNumber(0)),
    new Option("--footer-rows <count>", "lines at the end that are not data").argParser(wholeNumber(0)),
    new Option("--geometry-only", "read a shapefile without its .dbf"),
    new Option("--layer <name>", "only this layer, sheet or table; may be repeated").argParser(repeated),
    new Option("--sql <query>", "read this query in place of a database's tables"),
  ]);
  return withOptions(command, "Describing features", [
    new Option("--to-crs <crs>", "write geometries in this CRS (default: their own)"),
    new Option("--vocabulary <name>", "geosparql (default) or strdf").argParser(lowerCase),
    new Option("--geometry-properties", "also state dimension, isEmpty, isSimple and the like"),
  ]);
}

/** The library names its options as the flags are named. */
export function geodataOptions({ layer, ...flags }: GeodataFlags, bar?: ProgressBar) {
  return { ...flags, layers: layer, onWarning: bar?.onWarning ?? printWarning };
}

const FORMAT_ALIASES: Record<string, string> = {
  // To load, "xml" means RDF/XML.
  "generic-xml": "xml",
  shp: "shapefile",
  tsv: "csv",
  ndjson: "jsonl",
  geojsonl: "jsonl",
  geojsonseq: "jsonl",
  kmz: "zip",
  gpkg: "geopackage",
  fgb: "flatgeobuf",
  parquet: "geoparquet",
};

export async function geodataFormat(name: string): Promise<GeodataFormat | undefined> {
  const { GEODATA_FORMATS } = await import("../geotriples/index.ts");
  return GEODATA_FORMATS.find((format) => [name.toLowerCase(), FORMAT_ALIASES[name.toLowerCase()]].includes(format));
}

export function inputFormatFlag(): Option {
  return new Option("--input-format <format>", "such as csv, geojson or gml (default: from the content or the name)");
}

export async function chosenInputFormat(name: string | undefined, command: Command) {
  if (name === undefined) return undefined;
  const { GEODATA_FORMATS } = await import("../geotriples/index.ts");
  return (
    (await geodataFormat(name)) ??
    command.error(`error: there is no format ${name}: --input-format takes ${GEODATA_FORMATS.join(", ")}`)
  );
}
