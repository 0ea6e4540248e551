import { join } from "node:path";
import {
  type Arrangement,
  DEFAULT_GRAPH,
  type DeletionFile,
  type GeometryFile,
  type Layout,
  type LinkFile,
  type PredicateStatistics,
  rowsIn,
  type Segment,
  type TripleFile,
} from "./format.ts";
import { mergeStatistics } from "./statistics.ts";

interface SegmentIndex {
  byId: Map<number, PredicateStatistics>;
  byIri: Map<string, PredicateStatistics>;
  files: Map<number, TripleFile[]>;
}

// Built once for each segment, not for each snapshot, so that a small commit costs the same on any store.
const segmentIndexes = new WeakMap<Segment, SegmentIndex>();

function indexOf(segment: Segment): SegmentIndex {
  let index = segmentIndexes.get(segment);
  if (index) return index;
  index = {
    byId: new Map(segment.predicates.map((predicate) => [predicate.id, predicate])),
    byIri: new Map(segment.predicates.map((predicate) => [predicate.iri, predicate])),
    files: new Map(segment.predicates.map((predicate) => [predicate.id, []])),
  };
  for (const file of [...segment.triples, ...segment.geometries]) {
    for (const predicate of file.predicates) index.files.get(predicate)?.push(file);
  }
  segmentIndexes.set(segment, index);
  return index;
}

const anyPredicateStatistics = new WeakMap<Segment, PredicateStatistics>();

function anyPredicateOf(segment: Segment): PredicateStatistics {
  let total = anyPredicateStatistics.get(segment);
  if (!total) {
    const objects = segment.predicates.flatMap((predicate) => predicate.objects);
    const anonymous = objects.map((part) => ({ id: 0, iri: "", objects: [{ ...part, frequencies: undefined }] }));
    total = mergeStatistics(anonymous)[0] ?? { id: 0, iri: "", objects: [] };
    anyPredicateStatistics.set(segment, total);
  }
  return total;
}

/** An unchanging view of the store: which files hold what. It does no I/O. */
export class Snapshot {
  readonly folder: string;
  readonly version: number;
  readonly arrangement: Arrangement;
  readonly segments: readonly Segment[];
  /** Planning one query asks for these many times. */
  readonly #statistics = new Map<number | undefined, PredicateStatistics["objects"]>();

  constructor(folder: string, version: number, arrangement: Arrangement, segments: readonly Segment[]) {
    this.folder = folder;
    this.version = version;
    this.arrangement = arrangement;
    this.segments = segments;
  }

  withSegments(segments: readonly Segment[], arrangement = this.arrangement): Snapshot {
    return new Snapshot(this.folder, this.version, arrangement, segments);
  }

  get layout(): Layout {
    return this.arrangement.layout;
  }

  get nextId(): number {
    return this.segments.at(-1)?.nextId ?? DEFAULT_GRAPH + 1;
  }

  get nextRid(): number {
    return this.segments.at(-1)?.nextRid ?? 0;
  }

  get hasBlankNodes(): boolean {
    return this.segments.some((segment) => segment.blankNodes > 0);
  }

  get tripleCount(): number {
    return rowsIn(this.tripleFiles()) - rowsIn(this.deletionFiles());
  }

  pathOf(file: { path: string }): string {
    return join(this.folder, file.path);
  }

  predicateId(iri: string): number | undefined {
    for (const segment of this.segments) {
      const predicate = indexOf(segment).byIri.get(iri);
      if (predicate) return predicate.id;
    }
    return undefined;
  }

  /** Of one predicate, or of all together. Deleted triples still count until their segment is merged. */
  statistics(predicate?: number): PredicateStatistics["objects"] {
    const known = this.#statistics.get(predicate);
    if (known) return known;
    const parts = this.segments.flatMap((segment) =>
      predicate === undefined ? anyPredicateOf(segment) : (indexOf(segment).byId.get(predicate) ?? []),
    );
    const merged = mergeStatistics(parts)[0]?.objects ?? [];
    this.#statistics.set(predicate, merged);
    return merged;
  }

  predicates(): PredicateStatistics[] {
    return mergeStatistics(this.segments.flatMap((segment) => segment.predicates));
  }

  /** Every file that holds triples of the predicate, or of any; geometry files among them. */
  tripleFiles(predicate?: number): TripleFile[] {
    return this.segments.flatMap((segment) =>
      predicate === undefined
        ? [...segment.triples, ...segment.geometries]
        : (indexOf(segment).files.get(predicate) ?? []),
    );
  }

  geometryFiles(): GeometryFile[] {
    return this.segments.flatMap((segment) => segment.geometries);
  }

  linkFiles(): LinkFile[] {
    return this.segments.flatMap((segment) => segment.links);
  }

  deletionFiles(predicate?: number): DeletionFile[] {
    const files = this.segments.flatMap((segment) => segment.deletions);
    return files.filter((file) => predicate === undefined || file.predicates.some(({ id }) => id === predicate));
  }
}

export function isGeometryFile(file: TripleFile): file is GeometryFile {
  return "index" in file;
}
