import { rm } from "node:fs/promises";
import { Kind } from "../rdf/index.ts";
import {
  doublesOf,
  type IdRange,
  overlap,
  readParquet,
  type Snapshot,
  sql,
  subquery,
  type TripleFile,
  tripleRows,
  withTaskSession,
  writeParquet,
} from "../storage/index.ts";
import type { QuadRows } from "./quad-rows.ts";
import { TableRows, tripleContents } from "./table-contents.ts";

/** What a partition's task must know of the store to find the quads that it holds already. */
export interface StoreExtract {
  folder: string;
  /** No older quad can name a node from this id on. */
  nextId: number;
  files: TripleFile[];
  deletions: string[];
}

export function extractFor(snapshot: Snapshot, subjects: IdRange): StoreExtract {
  return {
    folder: snapshot.folder,
    nextId: snapshot.nextId,
    files: snapshot.tripleFiles().filter((file) => overlap(file.subjects, subjects)),
    deletions: snapshot.deletionFiles().map((file) => snapshot.pathOf(file)),
  };
}

/** Marks the rows that the store holds already. */
export async function findStoredRows(store: StoreExtract, rows: QuadRows, stagingPath: string): Promise<Uint8Array> {
  const stored = new Uint8Array(rows.shape.length);
  if (store.files.length === 0) return stored;
  const suspects = rowsOfOldNodes(rows, store.nextId);
  const predicates = new Set(
    Array.from(new Set(suspects.map((row) => rows.shape[row])), (at) => rows.shapes[at].predicate),
  );
  const files = store.files.filter((file) => file.predicates.some((id) => predicates.has(id)));
  if (files.length === 0) return stored;
  const live =
    store.deletions.length > 0 ? sql`WHERE stored NOT IN (SELECT rid FROM ${readParquet(store.deletions)})` : sql``;
  await writeParquet(stagingPath, tripleContents(new TableRows(rows, suspects, 0)));
  const matches = sql`
    SELECT suspect::DOUBLE FROM ${subquery(sql`
      SELECT new.rid AS suspect, old.rid AS stored
      FROM ${subquery(tripleRows(store.folder, files))} old JOIN ${readParquet([stagingPath])} new
      ON old.s = new.s AND old.p = new.p AND old.g = new.g AND old.o IS NOT DISTINCT FROM new.o
      AND old.lex IS NOT DISTINCT FROM new.lex AND old.type IS NOT DISTINCT FROM new.type`)} ${live}`;
  await withTaskSession(async (session) => {
    for await (const chunk of session.chunks(matches)) {
      for (const suspect of doublesOf(chunk, 0)) stored[suspects[suspect]] = 1;
    }
  });
  await rm(stagingPath);
  return stored;
}

function rowsOfOldNodes({ shapes, shape, subject, value }: QuadRows, nextId: number): Uint32Array {
  const found: number[] = [];
  for (let row = 0; row < shape.length; row++) {
    const { predicate, graph, kind } = shapes[shape[row]];
    if (Math.max(subject[row], predicate, graph, kind === Kind.iri ? value[row] : 0) < nextId) found.push(row);
  }
  return Uint32Array.from(found);
}
