import { Kind, kindOfDatatype, literalValue, type RawQuad, RDF, XSD } from "../rdf/index.ts";
import { type Arrangement, BLANK_PREFIX, DEFAULT_GRAPH, hashNode, ScratchParquet } from "../storage/index.ts";
import { ByteInterner } from "./byte-interner.ts";
import { type GeometryEncoder, MAX_EXAMPLES } from "./geometry-encoder.ts";
import { relabelAsLonLat } from "./lon-lat-label.ts";
import { NO_TIME, Placement } from "./placement.ts";
import { hasTime, type QuadRows, QuadRowsBuilder, ROW_BYTES, type Shape, TIME_HEADER, viewOf } from "./quad-rows.ts";
import { type RowSlice, writeRows } from "./row-files.ts";
import { millisecondsAt } from "./zones.ts";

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

const UNDERSCORE = 0x5f;

/** A batch of parsed quads that fits in memory. */
export class Chunk {
  readonly #target: ChunkTarget;
  readonly #geometries: GeometryEncoder;
  readonly #rows = new QuadRowsBuilder();
  readonly #nodes = new ByteInterner();
  readonly #placement = new Placement();
  /** The bytes of the rows that each node is the subject of. */
  readonly #weights: number[] = [0];
  readonly #types = new ByteInterner();
  readonly #typeList: { type: string; kind: Kind }[] = [{ type: XSD.string, kind: Kind.string }];
  readonly #shapeKeys = new Map<string, number>();
  readonly #lastShapeOf = new Map<number, number>();
  #targetGraph: number | undefined;
  #lastSubject = 0;
  #lastPredicate = 0;
  /** The predicate that last followed each, by the low bits of its key. */
  readonly #successors = new Int32Array(256);

  constructor(target: ChunkTarget, geometries: GeometryEncoder) {
    this.#target = target;
    this.#geometries = geometries;
  }

  get rowCount(): number {
    return this.#rows.count;
  }

  get byteLength(): number {
    return this.#rows.count * ROW_BYTES + this.#rows.payload.length + this.#nodes.byteLength;
  }

  add(bytes: Buffer, view: DataView, quad: RawQuad): void {
    if (this.#lastSubject === 0 || !this.#nodes.matches(this.#lastSubject, view, quad.subjectStart, quad.subjectEnd)) {
      this.#lastSubject = this.#node(bytes, view, quad.subjectStart, quad.subjectEnd);
    }
    const subject = this.#lastSubject;
    const predicate = this.#predicate(bytes, view, quad);
    const named = quad.graphEnd > quad.graphStart;
    const graph = named ? this.#node(bytes, view, quad.graphStart, quad.graphEnd) : this.#unnamedGraph();
    const before = this.#rows.payload.length;
    if (quad.objectIsLiteral) {
      this.#addLiteral(subject, predicate, graph, bytes, view, quad);
    } else {
      const object = this.#node(bytes, view, quad.objectStart, quad.objectEnd);
      this.#rows.add(this.#shape(predicate, graph, Kind.iri, "", true, ""), subject, object);
    }
    this.#weights[subject] += ROW_BYTES + this.#rows.payload.length - before;
  }

  write(stem: string): ChunkFiles {
    const rows = this.#rows.rows();
    const files = { nodes: `${stem}.nodes.parquet`, edges: `${stem}.edges.parquet` };
    const edges = new ScratchParquet(files.edges, { subject: "int32", object: "int32", role: "int32" });
    const { timeProperty } = this.#target;
    const predicates = {
      type: rows.shapes.find(({ predicate }) => this.#textOf(predicate) === RDF.type)?.predicate,
      leadsToTime: (predicate: number) => !timeProperty || this.#textOf(predicate) === timeProperty,
    };
    const passesTimes = this.#noteTimes(rows);
    this.#placement.spread(
      rows,
      passesTimes ? { ...predicates, leadsToTime: () => true } : predicates,
      (subject, object, role) => {
        edges.columns.subject.appendUint32(subject);
        edges.columns.object.appendUint32(object);
        edges.columns.role.appendUint32(role);
        edges.endRow();
      },
    );
    edges.close();
    const blankNodes = this.#writeNodes(files.nodes);
    const [slice] = writeRows(`${stem}.rows`, [rows]);
    const hasTimes = this.#placement.times.some((time) => time < NO_TIME);
    return { rows: slice, ...files, nodeCount: this.#nodes.count, edgeCount: edges.rowCount, blankNodes, hasTimes };
  }

  /**
   * The chosen time property may hold the time itself, or lead to a node that holds it. In the first case, which this
   * tells, no other property's time counts; in the second, no other property leads to one.
   */
  #noteTimes(rows: QuadRows): boolean {
    const { times } = this.#placement;
    const isChosen = ({ kind, predicate }: Shape) =>
      hasTime(kind) && this.#textOf(predicate) === this.#target.timeProperty;
    const holdsTime = rows.shapes.some(isChosen);
    const counts = rows.shapes.map((shape) => (holdsTime ? isChosen(shape) : hasTime(shape.kind)));
    const view = viewOf(rows.payload);
    for (let row = 0; row < rows.shape.length; row++) {
      const subject = rows.subject[row] | 0;
      if (counts[rows.shape[row]]) times[subject] = Math.min(times[subject], millisecondsAt(view, rows.offsets[row]));
    }
    return holdsTime;
  }

  #node(bytes: Buffer, view: DataView, start: number, end: number): number {
    const key = this.#nodes.intern(bytes, view, start, end);
    if (key === this.#weights.length) {
      this.#placement.addNode();
      this.#weights.push(0);
    }
    return key;
  }

  /** Predicates come in the same order subject after subject, and a right guess needs no hashing. */
  #predicate(bytes: Buffer, view: DataView, { predicateStart: start, predicateEnd: end }: RawQuad): number {
    const slot = this.#lastPredicate & (this.#successors.length - 1);
    const guess = this.#successors[slot];
    this.#lastPredicate =
      guess !== 0 && this.#nodes.matches(guess, view, start, end) ? guess : this.#node(bytes, view, start, end);
    this.#successors[slot] = this.#lastPredicate;
    return this.#lastPredicate;
  }

  #textOf(key: number): string {
    return this.#nodes.bytes.toString("utf8", this.#nodes.startOf(key), this.#nodes.endOf(key));
  }

  #unnamedGraph(): number {
    if (this.#target.graph === undefined) return DEFAULT_GRAPH;
    if (this.#targetGraph === undefined) {
      const iri = Buffer.from(this.#target.graph);
      this.#targetGraph = this.#node(iri, viewOf(iri), 0, iri.length);
    }
    return this.#targetGraph;
  }

  #typeOf(bytes: Buffer, view: DataView, { typeStart, typeEnd }: RawQuad): { type: string; kind: Kind } {
    const key = typeStart === typeEnd ? 0 : this.#types.intern(bytes, view, typeStart, typeEnd);
    if (key === this.#typeList.length) {
      const type = bytes.toString("utf8", typeStart, typeEnd);
      const untagged = type === RDF.langString ? Kind.other : kindOfDatatype(type);
      this.#typeList.push({ type, kind: type.startsWith("@") ? Kind.langString : untagged });
    }
    return this.#typeList[key];
  }

  #addLiteral(subject: number, predicate: number, graph: number, bytes: Buffer, view: DataView, quad: RawQuad): void {
    const { type, kind } = this.#typeOf(bytes, view, quad);
    const { payload } = this.#rows;
    if (kind === Kind.geometry) {
      this.#appendGeometry(subject, bytes, quad.objectStart, quad.objectEnd, type);
      this.#rows.add(this.#shape(predicate, graph, kind, type, true, this.#geometries.crs), subject, 0);
    } else if (kind === Kind.string || kind === Kind.langString || kind === Kind.other) {
      payload.append(bytes, quad.objectStart, quad.objectEnd);
      this.#rows.add(this.#shape(predicate, graph, kind, type, true, ""), subject, 0);
    } else {
      const value = literalValue(bytes.toString("latin1", quad.objectStart, quad.objectEnd), type);
      if (value.micros !== undefined) {
        const at = payload.claim(TIME_HEADER);
        payload.view.setBigInt64(at, value.micros, true);
      }
      payload.append(bytes, quad.objectStart, quad.objectEnd);
      const shape = this.#shape(predicate, graph, value.kind, type, value.exact ?? true, "");
      this.#rows.add(shape, subject, value.number ?? 0);
    }
  }

  #appendGeometry(subject: number, source: Buffer, sourceStart: number, sourceEnd: number, datatype: string): void {
    let [bytes, start, end] = [source, sourceStart, sourceEnd];
    if (this.#target.assumeLonLat) {
      bytes = Buffer.from(relabelAsLonLat(source.toString("utf8", start, end)));
      [start, end] = [0, bytes.length];
    }
    const reason = this.#geometries.encode(this.#rows.payload, bytes, start, end, datatype);
    this.#rows.payload.append(bytes, start, end);
    const { places } = this.#placement;
    places[subject] = Math.min(places[subject], this.#geometries.place);
    const { examples } = this.#geometries.report;
    if (reason && examples.length < MAX_EXAMPLES) examples.push({ subject: this.#textOf(subject), reason });
  }

  #shape(predicate: number, graph: number, kind: Kind, type: string, exact: boolean, crs: string): number {
    const { shapes } = this.#rows;
    const lastIndex = this.#lastShapeOf.get(predicate);
    if (lastIndex !== undefined) {
      const last = shapes[lastIndex];
      const sameObjects = last.kind === kind && last.type === type && last.exact === exact && last.crs === crs;
      if (sameObjects && last.graph === graph) return lastIndex;
    }
    const key = `${predicate} ${graph} ${kind} ${exact} ${type} ${crs}`;
    const index = this.#shapeKeys.get(key) ?? shapes.push({ predicate, graph, kind, type, exact, crs }) - 1;
    this.#shapeKeys.set(key, index);
    this.#lastShapeOf.set(predicate, index);
    return index;
  }

  /** Tells how many of the nodes are blank. */
  #writeNodes(path: string): number {
    const file = new ScratchParquet(path, {
      key: "int32",
      text: "text",
      hash: "int64",
      place: "int64",
      time: "double",
      passed_time: "double",
      weight: "int64",
    });
    const { key: keys, text, hash, place, time, passed_time: passedTime, weight } = file.columns;
    const scope = Buffer.from(BLANK_PREFIX + this.#target.blankScope);
    const { bytes } = this.#nodes;
    let blankNodes = 0;
    for (let key = 1; key <= this.#nodes.count; key++) {
      const [start, end] = [this.#nodes.startOf(key), this.#nodes.endOf(key)];
      const lengthAt = text.claim(4);
      const isBlank = bytes[start] === UNDERSCORE;
      if (isBlank) {
        blankNodes++;
        text.append(scope);
      }
      text.append(bytes, isBlank ? start + BLANK_PREFIX.length : start, end);
      text.view.setUint32(lengthAt, text.length - lengthAt - 4, true);
      hash.appendUint64(hashNode(text.bytes, lengthAt + 4, text.length));
      keys.appendUint32(key);
      place.appendUint64(this.#placement.places[key]);
      time.appendDouble(this.#placement.times[key]);
      passedTime.appendDouble(this.#placement.passedTimes[key]);
      weight.appendUint64(this.#weights[key]);
      file.endRow();
    }
    file.close();
    return blankNodes;
  }
}
