// A file is linked from a throw-away store in the transaction's scratch folder.
import { createHash } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import type { FeatureRequest } from "../query/index.ts";
import { PeriplusError, rdfFormatOfPath } from "../rdf/index.ts";
import { readParquet, type Session, sql, writeScratchTable } from "../storage/index.ts";
import { strptimeFormatOf } from "./jedai/date-pattern.ts";
import type { FileSide } from "./options.ts";
import { RELATION_PROPERTIES, VOCABULARY } from "./relations.ts";
import { checkedIri } from "./side-query.ts";

/** How to load a file and find its features. */
export interface FileReading {
  options: { graph: string; base?: string; mapping?: string };
  request: FeatureRequest;
  timeProperty?: string;
  timeFormat?: string;
  /** What the IRIs start with that were made from a column of ids. */
  idPrefix?: string;
}

const FILE_GRAPH = "urn:periplus:file";
const GEOMETRY = `${VOCABULARY}geometry`;
const DATE = `${VOCABULARY}date`;

export async function readingOf({ file, base, mapping, fields }: FileSide, scratch: string): Promise<FileReading> {
  const options = { graph: FILE_GRAPH, base, mapping };
  const relations = RELATION_PROPERTIES;
  const everything = { relations, graph: FILE_GRAPH, sparql: "SELECT ?feature { ?feature ?p ?o }" };
  const holding = (property: string) => ({ relations, sparql: `SELECT * { ?feature <${property}> ?geometry }` });
  if (!fields) return { options, request: everything };
  const timeFormat = fields.datePattern === undefined ? undefined : strptimeFormatOf(fields.datePattern);
  if (rdfFormatOfPath(file)) {
    const request = fields.geometry ? holding(checkedIri(fields.geometry, "geometryField", {})) : everything;
    return { options, request, timeProperty: fields.date, timeFormat };
  }
  const slug = `${basename(file).replace(/\..*|\W/g, "")}-${createHash("sha256").update(file).digest("hex").slice(0, 8)}`;
  const idPrefix = `${base ?? "http://example.org/"}${slug}/id/`;
  const path = join(scratch, "fields.ttl");
  await writeFile(path, mappingOf(file, fields, idPrefix));
  const timeProperty = fields.date === undefined ? undefined : DATE;
  return { options: { ...options, mapping: path }, request: holding(GEOMETRY), timeProperty, timeFormat, idPrefix };
}

/** RML for just the id, the geometry and the date. Delimited text has no header, and its fields are numbers from 0. */
function mappingOf(file: string, { geometry, id, date }: NonNullable<FileSide["fields"]>, idPrefix: string): string {
  const isText = /\.(csv|tsv|txt|wkt)(\.gz)?$/i.test(file);
  const isShapefile = /\.shp$/i.test(file);
  const byNumber = isText && /^\d+$/.test(geometry ?? "0");
  const columnOf = (field: string) => {
    if (!byNumber) return field;
    if (/^\d+$/.test(field)) return `column_${Number(field) + 1}`;
    throw new PeriplusError("usage", `The fields of ${file} must all be column numbers, unlike "${field}"`);
  };
  const text = JSON.stringify;
  const key = id === undefined ? "GeoTriplesID" : columnOf(id).replace(/[\\{}]/g, "\\$&");
  const shape = isText ? columnOf(geometry ?? "0") : isShapefile ? "the_geom" : "geometry";
  const statement = (property: string, object: string) =>
    `; rr:predicateObjectMap [ rr:predicate <${property}> ; rr:objectMap [ ${object} ] ]`;
  return `
    @prefix rr: <http://www.w3.org/ns/r2rml#> .
    @prefix rml: <http://semweb.mmlab.be/ns/rml#> .
    @prefix ql: <http://semweb.mmlab.be/ns/ql#> .
    @prefix rrx: <http://www.w3.org/ns/r2rml-ext#> .
    @prefix rrxf: <http://www.w3.org/ns/r2rml-ext/functions/def/> .
    @prefix pp: <urn:periplus:mapping:> .
    @prefix geo: <http://www.opengis.net/ont/geosparql#> .
    <#features> rml:logicalSource [
      rml:source ${text(file)} ; rml:referenceFormulation ql:${isText ? "CSV" : isShapefile ? "SHP" : "ROW"}
      ${byNumber ? "; pp:headerRow 0" : ""} ${/\.tsv(\.gz)?$/i.test(file) ? '; pp:delimiter "\\t"' : ""}
    ] ;
    rr:subjectMap [ rr:template ${text(`${idPrefix}{${key}}`)} ]
    ${statement(GEOMETRY, `rrx:function rrxf:asWKT ; rrx:argumentMap ([ rml:reference ${text(shape)} ]) ; rr:datatype geo:wktLiteral`)}
    ${date === undefined ? "" : statement(DATE, `rml:reference ${text(columnOf(date))}`)} .`;
}

const ABSOLUTE_IRI = '<?([A-Za-z][A-Za-z0-9+.-]*:[^\\x00-\\x20<>"{}|^`\\\\]+)>?';

/** Writes a dictionary in which the ids that are IRIs by themselves stand without their prefix. */
export async function withOwnIris(session: Session, dictionary: readonly string[], idPrefix: string, path: string) {
  await writeScratchTable(
    session,
    path,
    sql`
      SELECT id, coalesce(nullif(regexp_extract(given, ${`^${ABSOLUTE_IRI}$`}, 1), ''), text) AS text FROM (
        SELECT *, url_decode(substr(text, length(${idPrefix}) + 1)) AS given
        FROM ${readParquet(dictionary)} WHERE starts_with(text, ${idPrefix})
      )`,
  );
  return [path];
}
