import type { Box } from "../geometry/index.ts";
import { bytesIn, FORMAT_VERSION, filesOf, type Layout, rowsIn, type Snapshot } from "../storage/index.ts";

export interface StoreInfo {
  path: string;
  format: number;
  /** Counts the commits. */
  version: number;
  layout: Layout;
  triples: number;
  /** Triples with a geometry literal, deleted ones included until their segment is merged. */
  geometries: number;
  /** IRIs and blank nodes in the dictionary. */
  nodes: number;
  /** The most used first. */
  predicates: { iri: string; triples: number }[];
  /** Of all geometries, in CRS84. */
  extent?: Box;
  segments: number;
  files: number;
  bytes: number;
}

export function describeStore(snapshot: Snapshot): StoreInfo {
  const deleted = new Map<number, number>();
  for (const { id, rows } of snapshot.deletionFiles().flatMap((file) => file.predicates)) {
    deleted.set(id, (deleted.get(id) ?? 0) + rows);
  }
  const predicates = snapshot
    .predicates()
    .map(({ id, iri, objects }) => ({ iri, triples: rowsIn(objects) - (deleted.get(id) ?? 0) }))
    .filter(({ triples }) => triples > 0);
  const boxes = snapshot.geometryFiles().flatMap((file) => (file.box ? [file.box] : []));
  return {
    path: snapshot.folder,
    format: FORMAT_VERSION,
    version: snapshot.version,
    layout: snapshot.layout,
    triples: snapshot.tripleCount,
    geometries: rowsIn(snapshot.geometryFiles()),
    nodes: snapshot.nextId - 1,
    predicates: predicates.sort((a, b) => b.triples - a.triples),
    extent: boxes.length > 0 ? boxes.reduce(enclose) : undefined,
    segments: snapshot.segments.length,
    files: snapshot.segments.flatMap(filesOf).length,
    bytes: bytesIn(snapshot.segments.flatMap(filesOf)),
  };
}

function enclose(a: Box, b: Box): Box {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
}
