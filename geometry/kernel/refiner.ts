import { sameCoordinates } from "../crs/registry.ts";
import { GeometryError } from "../geometry.ts";
import { POINT } from "../shape.ts";
import type { GeometrySet } from "./geometry-set.ts";
import type { IntList } from "./int-list.ts";
import { BOUNDARY, EXTERIOR, INTERIOR, type Matrix, transpose } from "./matrix.ts";
import { Shape } from "./shape.ts";
import { pointAreaMatrix } from "./shortcuts.ts";

/** Gives each candidate pair a verdict: zero to drop it, or any other integer to pass on with it. */
export interface Judge {
  /** May throw `GeometryError`. */
  ofPair(left: Shape, right: Shape): number;
  /** Present if the verdict follows from the matrix. */
  ofMatrix?(matrix: Matrix): number;
}

export interface PairSink {
  emit(leftRow: number, rightRow: number, verdict: number): void;
  onFailure?(leftRow: number, rightRow: number, reason: string): void;
}

/** A row with this many candidates will have indexes that are worth keeping for the next query. */
const CANDIDATES_WORTH_KEEPING = 64;
const SLOTS = 256;

/** Judges each row of the driving side against its candidates. */
export class Refiner {
  private readonly driver: GeometrySet;
  private readonly other: GeometrySet;
  private readonly leftDrives: boolean;
  private readonly judge: Judge;
  private readonly sink: PairSink;
  /** By location, the verdict on a point and a driving area. */
  private readonly pointVerdicts: number[] | undefined;
  private readonly driverScratch = new Shape();
  /** Neighbouring rows of the driver share most candidates, so the latest stay loaded, each in a slot by its row. */
  private readonly slots: ({ row: number; scratch: Shape; shape: Shape } | undefined)[] = new Array(SLOTS);

  constructor(left: GeometrySet, right: GeometrySet, leftDrives: boolean, judge: Judge, sink: PairSink) {
    this.driver = leftDrives ? left : right;
    this.other = leftDrives ? right : left;
    this.leftDrives = leftDrives;
    this.judge = judge;
    this.sink = sink;
    const matrices = ([INTERIOR, BOUNDARY, EXTERIOR] as const).map(pointAreaMatrix);
    this.pointVerdicts = judge.ofMatrix && (leftDrives ? matrices.map(transpose) : matrices).map(judge.ofMatrix);
  }

  refine(row: number, candidates: IntList): void {
    const loaded = this.driver.shape(row, this.driverScratch);
    const isWorthKeeping = candidates.length >= CANDIDATES_WORTH_KEEPING && loaded.gainsFromIndexes;
    const shape = isWorthKeeping ? this.driver.keptShape(row) : loaded;
    if (this.pointVerdicts && shape.dimension === 2 && this.sharesCoordinates(shape)) {
      this.refineAgainstArea(row, shape, candidates, this.pointVerdicts);
    } else {
      for (let i = 0; i < candidates.length; i++) this.refinePair(row, shape, candidates.items[i]);
    }
  }

  /** Points, the commonest candidates, are located straight from their WKB. */
  private refineAgainstArea(row: number, area: Shape, candidates: IntList, verdicts: number[]): void {
    const { view, offsets } = this.other;
    const { items, length } = candidates;
    for (let i = 0; i < length; i++) {
      const candidate = items[i];
      const start = offsets[candidate];
      if (offsets[candidate + 1] === start || view.getUint16(start + 1, true) % 1000 !== POINT) {
        this.refinePair(row, area, candidate);
        continue;
      }
      const x = view.getFloat64(start + 5, true);
      // An empty point is stored as NaNs.
      if (Number.isNaN(x)) this.refinePair(row, area, candidate);
      else this.pass(row, candidate, verdicts[area.locate(x, view.getFloat64(start + 13, true))]);
    }
  }

  private refinePair(row: number, shape: Shape, candidate: number): void {
    const other = this.shapeOf(candidate);
    let verdict: number;
    try {
      verdict = this.leftDrives ? this.judge.ofPair(shape, other) : this.judge.ofPair(other, shape);
    } catch (error) {
      if (!(error instanceof GeometryError)) throw error;
      this.sink.onFailure?.(this.leftDrives ? row : candidate, this.leftDrives ? candidate : row, error.message);
      return;
    }
    this.pass(row, candidate, verdict);
  }

  private shapeOf(candidate: number): Shape {
    let slot = this.slots[candidate % SLOTS];
    if (!slot) {
      const scratch = new Shape();
      slot = { row: -1, scratch, shape: scratch };
      this.slots[candidate % SLOTS] = slot;
    }
    if (slot.row !== candidate) slot.shape = this.other.shape(candidate, slot.scratch);
    slot.row = candidate;
    return slot.shape;
  }

  private pass(row: number, candidate: number, verdict: number): void {
    if (verdict !== 0) this.sink.emit(this.leftDrives ? row : candidate, this.leftDrives ? candidate : row, verdict);
  }

  private sharesCoordinates(shape: Shape): boolean {
    try {
      return typeof this.other.crs === "string" && sameCoordinates(shape.crs, this.other.crs);
    } catch (error) {
      if (error instanceof GeometryError) return false;
      throw error;
    }
  }
}
