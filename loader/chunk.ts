import { viewOf } from "../geometry/index.ts";
import { Kind, kindOfDatatype, literalValue, type RawQuad, RDF, ShortNumbers, XSD } from "../rdf/index.ts";
import { type Arrangement, DEFAULT_GRAPH, ScratchParquet } from "../storage/index.ts";
import { type GeometryEncoder, MAX_EXAMPLES } from "./geometry-encoder.ts";
import { relabelAsLonLat } from "./lon-lat-label.ts";
import { writeNodes } from "./node-file.ts";
import { EDGE_SCHEMA, Placement } from "./placement.ts";
import {
  allocateRows,
  hasTime,
  millisecondsAt,
  type QuadRows,
  QuadRowsBuilder,
  ROW_BYTES,
  releaseRows,
  type Shape,
  TIME_HEADER,
} from "./quad-rows.ts";
import { type RowSlice, writeRows } from "./row-files.ts";
import { TermKeys } from "./term-keys.ts";

/** What a task that reads input is told about the quads it finds. */
export interface ChunkTarget extends Partial<Pick<Arrangement, "curve" | "timeProperty">> {
  /** The start of the path of each file that it writes. */
  stem: string;
  /** A chunk ends at about this size. */
  chunkBytes: number;
  /** Put before every blank node label, to keep the blank nodes of different inputs apart. */
  blankScope: string;
  /** Where triples go that name no graph. */
  graph?: string;
  assumeLonLat?: boolean;
}

/** A chunk on disk. Its rows name nodes by keys of its own, from 1. */
export interface ChunkFiles {
  rows: RowSlice;
  /** Parquet: (key, text, hash, place, time, passed_time, weight). */
  nodes: string;
  nodeCount: number;
  /** Parquet: (subject, object, role), for placing nodes across chunks. */
  edges: string;
  edgeCount: number;
  blankNodes: number;
  hasTimes: boolean;
}

interface LiteralType {
  type: string;
  kind: Kind;
  numbers: ShortNumbers | undefined;
}

/** A short line of N-Triples. */
const LINE_BYTES = 96;

/** A batch of parsed quads that fits in memory. */
export class Chunk {
  readonly keys = new TermKeys();
  readonly #target: ChunkTarget;
  readonly #geometries: GeometryEncoder;
  readonly #room: QuadRows;
  readonly #rows: QuadRowsBuilder;
  /** The subject of each geometry literal, and its place. */
  readonly #geometrySubjects: number[] = [];
  readonly #geometryPlaces: number[] = [];
  /** By key. */
  readonly #literalTypes: LiteralType[] = [{ type: XSD.string, kind: Kind.string, numbers: undefined }];
  readonly #shapeKeys = new Map<string, number>();
  /** The shape that each predicate last had, by its key. */
  readonly #lastShapes = new Map<number, number>();
  #graph = 0;
  #targetGraph: number | undefined;

  /** `textBytes` of N-Triples are expected. Room that stays unused costs no memory, but growing costs a copy. */
  constructor(target: ChunkTarget, geometries: GeometryEncoder, textBytes = 0) {
    this.#target = target;
    this.#geometries = geometries;
    this.#room = allocateRows(256 + Math.ceil(textBytes / LINE_BYTES), 1024 + Math.floor(textBytes / 2));
    this.#rows = new QuadRowsBuilder(this.#room);
  }

  get rowCount(): number {
    return this.#rows.count;
  }

  get byteLength(): number {
    return this.#rows.count * ROW_BYTES + this.#rows.payload.length + this.keys.nodes.byteLength;
  }

  add(bytes: Buffer, view: DataView, quad: RawQuad): void {
    const { keys } = this;
    keys.read(view, quad);
    const named = quad.graphEnd > quad.graphStart;
    this.#graph = named ? keys.nodes.intern(view, quad.graphStart, quad.graphEnd) : this.#unnamedGraph();
    if (quad.objectIsLiteral) this.#addLiteral(bytes, quad);
    else this.#rows.add(this.#shape(Kind.iri, "", true, ""), keys.subject, keys.object);
  }

  /** The chunk cannot be used afterwards. */
  write(stem: string): ChunkFiles {
    const rows = this.#rows.rows();
    const { nodes } = this.keys;
    const files = { nodes: `${stem}.nodes.parquet`, edges: `${stem}.edges.parquet` };
    const placement = new Placement(nodes.count);
    const edgeCount = this.#place(placement, rows, files.edges);
    const blankNodes = writeNodes(files.nodes, { nodes, placement, rows, blankScope: this.#target.blankScope });
    const [slice] = writeRows(`${stem}.rows`, [rows]);
    releaseRows(this.#room);
    const hasTimes = rows.shapes.some(({ kind }) => hasTime(kind));
    return { rows: slice, ...files, nodeCount: nodes.count, edgeCount, blankNodes, hasTimes };
  }

  /** Writes the edges that the chunk alone cannot settle, and tells how many they are. */
  #place(placement: Placement, rows: QuadRows, path: string): number {
    const { places } = placement;
    for (let at = 0; at < this.#geometrySubjects.length; at++) {
      const subject = this.#geometrySubjects[at];
      places[subject] = Math.min(places[subject], this.#geometryPlaces[at]);
    }
    const { timeProperty } = this.#target;
    const holdsTime = this.#noteTimes(placement, rows);
    const predicates = {
      type: rows.shapes.find(({ predicate }) => this.#textOf(predicate) === RDF.type)?.predicate,
      leadsToTime: (predicate: number) => holdsTime || !timeProperty || this.#textOf(predicate) === timeProperty,
    };
    const edges = new ScratchParquet(path, EDGE_SCHEMA);
    placement.spread(rows, predicates, edges);
    edges.close();
    return edges.rowCount;
  }

  /**
   * The chosen time property may hold the time itself, or lead to a node that holds it. In the first case, which this
   * tells, no other property's time counts; in the second, no other property leads to one.
   */
  #noteTimes({ times }: Placement, rows: QuadRows): boolean {
    const isChosen = ({ kind, predicate }: Shape) =>
      hasTime(kind) && this.#textOf(predicate) === this.#target.timeProperty;
    const holdsTime = rows.shapes.some(isChosen);
    const counts = rows.shapes.map((shape) => (holdsTime ? isChosen(shape) : hasTime(shape.kind)));
    if (!counts.includes(true)) return false;
    const view = viewOf(rows.payload);
    for (let row = 0; row < rows.shape.length; row++) {
      const subject = rows.subject[row] | 0;
      if (counts[rows.shape[row]]) times[subject] = Math.min(times[subject], millisecondsAt(view, rows.offsets[row]));
    }
    return holdsTime;
  }

  #textOf(key: number): string {
    const { nodes } = this.keys;
    return nodes.bytes.toString("utf8", nodes.startOf(key), nodes.endOf(key));
  }

  #unnamedGraph(): number {
    if (this.#target.graph === undefined) return DEFAULT_GRAPH;
    if (this.#targetGraph === undefined) {
      const iri = Buffer.from(this.#target.graph);
      this.#targetGraph = this.keys.nodes.intern(viewOf(iri), 0, iri.length);
    }
    return this.#targetGraph;
  }

  #addLiteral(bytes: Buffer, { objectStart: start, objectEnd: end, typeStart, typeEnd }: RawQuad): void {
    const { subject, type: key } = this.keys;
    if (key === this.#literalTypes.length)
      this.#literalTypes.push(literalType(bytes.toString("utf8", typeStart, typeEnd)));
    const { type, kind, numbers } = this.#literalTypes[key];
    if (kind === Kind.geometry) {
      this.#appendGeometry(subject, bytes, start, end, type);
      this.#rows.add(this.#shape(kind, type, true, this.#geometries.crs), subject, 0);
      return;
    }
    const isText = kind === Kind.string || kind === Kind.langString || kind === Kind.other;
    const number = isText ? 0 : numbers ? numbers.read(bytes, start, end) : Number.NaN;
    if (Number.isNaN(number)) {
      this.#addValue(bytes, start, end, type);
      return;
    }
    this.#rows.payload.append(bytes, start, end);
    this.#rows.add(this.#shape(kind, type, true, ""), subject, number);
  }

  #addValue(bytes: Buffer, start: number, end: number, type: string): void {
    const { payload } = this.#rows;
    const value = literalValue(bytes.toString("latin1", start, end), type);
    if (value.micros !== undefined) {
      const at = payload.claim(TIME_HEADER);
      payload.view.setBigInt64(at, value.micros, true);
    }
    payload.append(bytes, start, end);
    this.#rows.add(this.#shape(value.kind, type, value.exact ?? true, ""), this.keys.subject, value.number ?? 0);
  }

  #appendGeometry(subject: number, source: Buffer, sourceStart: number, sourceEnd: number, datatype: string): void {
    let bytes = source;
    let start = sourceStart;
    let end = sourceEnd;
    if (this.#target.assumeLonLat) {
      bytes = Buffer.from(relabelAsLonLat(source.toString("utf8", start, end)));
      [start, end] = [0, bytes.length];
    }
    const { report } = this.#geometries;
    const invalidBefore = report.invalid;
    const reason = this.#geometries.encode(this.#rows.payload, bytes, start, end, datatype);
    this.#rows.payload.append(bytes, start, end);
    this.#geometrySubjects.push(subject);
    this.#geometryPlaces.push(this.#geometries.place);
    const { examples, invalidSubjects } = report;
    if (report.invalid > invalidBefore && invalidSubjects.length < MAX_EXAMPLES)
      invalidSubjects.push(this.#textOf(subject));
    if (reason && examples.length < MAX_EXAMPLES) examples.push({ subject: this.#textOf(subject), reason });
  }

  /** Of the quad last read. */
  #shape(kind: Kind, type: string, exact: boolean, crs: string): number {
    const { predicate } = this.keys;
    const lastIndex = this.#lastShapes.get(predicate);
    if (lastIndex !== undefined) {
      const last = this.#rows.shapes[lastIndex];
      const sameObjects = last.kind === kind && last.type === type && last.exact === exact && last.crs === crs;
      if (sameObjects && last.graph === this.#graph) return lastIndex;
    }
    return this.#findShape({ predicate, graph: this.#graph, kind, type, exact, crs });
  }

  #findShape(shape: Shape): number {
    const { predicate, graph, kind, type, exact, crs } = shape;
    const key = `${predicate} ${graph} ${kind} ${exact} ${type} ${crs}`;
    const index = this.#shapeKeys.get(key) ?? this.#rows.shapes.push(shape) - 1;
    this.#shapeKeys.set(key, index);
    this.#lastShapes.set(predicate, index);
    return index;
  }
}

function literalType(type: string): LiteralType {
  const untagged = type === RDF.langString ? Kind.other : kindOfDatatype(type);
  return { type, kind: type.startsWith("@") ? Kind.langString : untagged, numbers: ShortNumbers.of(type) };
}
