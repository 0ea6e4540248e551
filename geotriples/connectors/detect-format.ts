import { extname } from "node:path";
import { contentsOf } from "../../loader/index.ts";
import { rdfFormatOfPath, sniffRdfFormat, XML_PROLOG } from "../../rdf/index.ts";
import { readRange } from "../file-range.ts";
import type { GeodataFormat } from "../options.ts";
import { namesInZip } from "./archives.ts";
import { looksLikeTable } from "./csv-layout.ts";
import { markedEncoding } from "./encodings.ts";
import { isGeoParquet } from "./geoparquet.ts";
import { isShapefile } from "./shapefile.ts";
import { sidecarOf } from "./sidecars.ts";

const BY_EXTENSION: Record<string, GeodataFormat> = {
  ".shp": "shapefile",
  ".csv": "csv",
  ".tsv": "csv",
  ".psv": "csv",
  ".geojson": "geojson",
  ".geojsonl": "jsonl",
  ".geojsons": "jsonl",
  ".geojsonseq": "jsonl",
  ".jsonl": "jsonl",
  ".ndjson": "jsonl",
  ".gml": "gml",
  ".kml": "kml",
  ".kmz": "zip",
  ".gpx": "gpx",
  ".gpkg": "geopackage",
  ".fgb": "flatgeobuf",
  ".geoparquet": "geoparquet",
  ".xlsx": "xlsx",
  ".zip": "zip",
};

const SIDECARS: [pattern: RegExp, main: string][] = [
  [/\.(dbf|shx|prj|cpg|cst|qpj|qix|sbn|sbx|fbn|fbx|ain|aih|atx|ixs|mxs|fix|qmd|qml|shp\.xml|shp\.iso\.xml)$/i, "shp"],
  [/\.(csvt|prj)$/i, "csv"],
  [/\.(gfs|xsd)$/i, "gml"],
  [/\.gpkg-(wal|shm|journal)$/i, "gpkg"],
];

/** The file that this one only accompanies, such as the .shp of a .dbf. */
export function mainFileOf(path: string): string | undefined {
  const found = SIDECARS.map(([pattern, main]) => pattern.test(path) && sidecarOf(path.replace(pattern, ".x"), main));
  return found.find((main) => typeof main === "string");
}

const HEAD_BYTES = 1 << 16;
const MENTIONS_PLACE = /["<\s:_](?:lat|latitude|wkt|coordinates|easting)["=>\s]|<gml:|\bPOINT ?\(|\bPOLYGON ?\(/i;

async function headOf(path: string, label: string): Promise<Buffer> {
  const head = readRange(path, 0, HEAD_BYTES);
  if (head[0] === 0x1f && head[1] === 0x8b)
    for await (const block of contentsOf(path, label)) return block.subarray(0, HEAD_BYTES);
  return head;
}

/**
 * A file's format by its content, or else by its name. Nothing for RDF and for what we cannot read. A file that was
 * only `found` in a folder needs to show that it holds places, unless its name says so.
 */
export async function detectGeodataFormat(
  path: string,
  label: string,
  found = false,
): Promise<GeodataFormat | undefined> {
  if (rdfFormatOfPath(label)) return undefined;
  const extension = extname(label.replace(/\.gz$/i, "")).toLowerCase();
  const named: GeodataFormat | undefined = BY_EXTENSION[extension];
  const head = await headOf(path, label);
  const magic = head.toString("latin1", 0, 16);
  if (isShapefile(head)) return extension === ".shx" ? undefined : "shapefile";
  if (magic.startsWith("PAR1")) return (await isGeoParquet(path)) ? "geoparquet" : undefined;
  if (magic.startsWith("SQLite format 3")) return head.toString("latin1", 68, 70) === "GP" ? "geopackage" : named;
  if (/^fgb.fgb/s.test(magic)) return "flatgeobuf";
  if (magic.startsWith("PK\x03\x04")) return formatOfZip(await namesInZip(path), found);
  const text = new TextDecoder(markedEncoding(head)).decode(head).trimStart();
  const rdf = named ? undefined : sniffRdfFormat(head);
  if (rdf && (rdf !== "nq" || text.startsWith("<") || text.startsWith("_:") || !looksLikeTable(text, true)))
    return undefined;
  const isOfPlaces = !found || MENTIONS_PLACE.test(text);
  if (/^<[?!\w]/.test(text) && !/^<\w+:\/\//.test(text))
    return formatOfXml(text) ?? (named === "gml" ? named : isOfPlaces ? "xml" : undefined);
  if (text.startsWith("\x1e")) return "jsonl";
  if (/^(\{\s*["}]|\[\s*[{[\]])/.test(text)) {
    if (named === "jsonl") return named;
    return /"type"\s*:\s*"Feature/.test(text) || named === "geojson" ? "geojson" : isOfPlaces ? "json" : undefined;
  }
  if (!found && (extension === ".json" || extension === ".xml")) return extension === ".xml" ? "xml" : "json";
  return named ?? (!text.includes("\0") && looksLikeTable(text, found) ? "csv" : undefined);
}

function formatOfXml(text: string): GeodataFormat | undefined {
  const root = /<(?:[\w.-]+:)?([\w.-]+)/.exec(text.replace(XML_PROLOG, ""))?.[1];
  if (root === "kml" || root === "gpx") return root;
  if (/<(?:\w+:)?Placemark[\s>]/.test(text)) return "kml";
  const hasMembers = /<(?:[\w.-]+:)?(?:\w*FeatureCollection\w*|featureMembers?|\w*member)[\s>]/i.test(text);
  return hasMembers && text.includes("opengis.net/gml") ? "gml" : undefined;
}

function formatOfZip(names: string[], found: boolean): GeodataFormat | undefined {
  if (names.includes("xl/workbook.xml")) return "xlsx";
  return !found || names.some((name) => extname(name).toLowerCase() in BY_EXTENSION) ? "zip" : undefined;
}
