// The on-disk format, as docs/storage-format.md describes it.
import type { Box, Curve } from "../geometry/index.ts";
import type { Kind } from "../rdf/index.ts";

export const FORMAT_VERSION = 1;

export const SEGMENTS = "segments";
export const SEGMENT_DESCRIPTOR = "segment.json";
export const LINK_RECORDS = "linksets";
export const LINK_RECORD_DESCRIPTOR = "record.json";

export const LAYOUTS = ["vertical", "property", "triples"] as const;
export type Layout = (typeof LAYOUTS)[number];

/** The graph id of triples in the default graph. Node ids start above it. */
export const DEFAULT_GRAPH = 0;

/** Inclusive at both ends. */
export type IdRange = readonly [first: number, last: number];

/** How new data is arranged. No answer depends on any of it, and segments may differ in it. */
export interface Arrangement {
  layout: Layout;
  curve: Curve;
  /** The property that gives a feature its time. By default any with a dateTime or date does. */
  timeProperty?: string;
}

export const DEFAULT_ARRANGEMENT: Arrangement = { layout: "vertical", curve: "hilbert" };

/** One state of the store. */
export interface Manifest {
  format: number;
  version: number;
  committedAt: string;
  arrangement: Arrangement;
  /** Folder names under segments/, oldest first. */
  segments: string[];
}

/** What one write added to and removed from the segments before it. */
export interface Segment {
  name: string;
  /** The first node id and row id that later segments may use. */
  nextId: number;
  nextRid: number;
  blankNodes: number;
  dictionary: DictionaryFile[];
  lookup: LookupFile[];
  triples: TripleFile[];
  geometries: GeometryFile[];
  links: LinkFile[];
  deletions: DeletionFile[];
  predicates: PredicateStatistics[];
}

export interface StoredFile {
  /** Relative to the store's folder. */
  path: string;
  bytes: number;
  crc32: number;
}

export interface TableFile extends StoredFile {
  rows: number;
}

export type IdColumn = "id" | "s" | "o" | "rid" | "geometry_rid";

/** The least and greatest values in one row group, for those columns that have any there. */
export interface Zone extends Partial<Record<IdColumn, IdRange>> {
  rows: number;
  num?: IdRange;
  /** Milliseconds since 1970, rounded down. */
  time?: IdRange;
  /** Of the geometries, in CRS84, and their altitudes. */
  box?: Box;
  z?: IdRange;
  hasEmpty?: boolean;
}

/** (id, text) in id order. */
export interface DictionaryFile extends TableFile {
  ids: IdRange;
  zones: Zone[];
}

/** (hash, id) in hash order. */
export interface LookupFile extends TableFile {
  hashes: IdRange;
}

/** One partition's triples for one predicate and kind of object, or for all of its rare predicates. */
export interface TripleFile extends TableFile {
  predicates: number[];
  rids: IdRange;
  subjects: IdRange;
  /** The range of the objects that are nodes, if any are. */
  objects?: IdRange;
  hasLiterals: boolean;
  zones: Zone[];
  /** In a property table each predicate has an entry of its own, and this is the kind of its objects. */
  member?: Kind;
}

/** One partition's triples with geometry literals. Row `n` has the row id `rids[0] + n` and is item `n` of the index. */
export interface GeometryFile extends TripleFile {
  index: StoredFile;
  /** The rows of each of `predicates`. */
  runs: IdRange[];
  /** In CRS84; absent when no geometry has a place. */
  box?: Box;
  hasEmpty: boolean;
}

/** Triples whose object has a geometry literal, joined to that literal's row. */
export interface LinkFile extends TableFile {
  zones: Zone[];
  pairs: { link: number; serialisation: number; rows: number }[];
}

/** The row ids of deleted triples. */
export interface DeletionFile extends TableFile {
  predicates: { id: number; rows: number }[];
}

export interface PredicateStatistics {
  id: number;
  iri: string;
  objects: ObjectStatistics[];
}

/** A predicate's triples that have one kind of object. Nodes, blank or not, count as `Kind.iri`. */
export interface ObjectStatistics {
  kind: Kind;
  rows: number;
  /** How many of the rows are in named graphs. */
  named: number;
  subjects: number;
  /** An estimate of the number of distinct objects. */
  values: number;
  /** The datatype, or "@" and the language, when all the literals share it. */
  type?: string;
  /** Whether the `num` column holds every value exactly enough to compare by. */
  exact: boolean;
  /** Rows by node id or lexical form, when there are few distinct objects. */
  frequencies?: [value: number | string, rows: number][];
}

export function filesOf(segment: Segment): StoredFile[] {
  const { dictionary, lookup, triples, geometries, links, deletions } = segment;
  const indexes = geometries.map((file) => file.index);
  const entries = [...dictionary, ...lookup, ...triples, ...geometries, ...indexes, ...links, ...deletions];
  return [...new Map(entries.map((file) => [file.path, file])).values()];
}

export function rowsIn(files: readonly { rows: number }[]): number {
  return files.reduce((sum, file) => sum + file.rows, 0);
}

export function overlap(a: IdRange, b: IdRange): boolean {
  return a[0] <= b[1] && b[0] <= a[1];
}

export function bytesIn(files: readonly StoredFile[]): number {
  return files.reduce((sum, { bytes }) => sum + bytes, 0);
}
