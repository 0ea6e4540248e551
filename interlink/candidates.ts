import { type Box, type IntList, isLeftSmaller, reachOf, visitNearbyRows } from "../geometry/index.ts";
import type { Members } from "./members.ts";
import type { Criteria } from "./plan.ts";

/** Gets a row of the driving side, and the rows of the other side that make candidates with it. */
type Visitor = (row: number, others: IntList) => void;

/** The pairs of two parts that are worth verifying: near each other by their R-trees, and close in time. */
export class Candidates {
  readonly source: Members;
  readonly target: Members;
  readonly criteria: Criteria;
  /** The smaller side drives: each of its geometries is indexed once, and its candidates stream past. */
  readonly sourceDrives: boolean;

  constructor(source: Members, target: Members, criteria: Criteria, sourceDrives = isLeftSmaller(source, target)) {
    this.source = source;
    this.target = target;
    this.criteria = criteria;
    this.sourceDrives = sourceDrives;
  }

  forEach(visit: Visitor): void {
    this.#visit(this.sourceDrives ? this.source : this.target, visit);
  }

  /** How many there are, going by every `step`th row of the driving side. */
  estimate(step: number): number {
    const driver = this.sourceDrives ? this.source : this.target;
    const rows = new Uint8Array(driver.rows.length);
    let [all, sampled, found] = [0, 0, 0];
    for (let row = 0; row < rows.length; row++) {
      if (driver.rows[row] !== 0 && all++ % step === 0) sampled += ++rows[row];
    }
    this.#visit({ ...driver, rows }, (_, others) => {
      found += others.length;
    });
    return sampled > 0 ? (found * all) / sampled : 0;
  }

  /** Whether two members may be linked, if their geometries are related. */
  suits(sourceMember: number, targetMember: number): boolean {
    const { source, target, criteria } = this;
    if (criteria.isSelfLink && source.features[sourceMember] === target.features[targetMember]) return false;
    const { margin } = criteria;
    return margin === undefined || Math.abs(source.times[sourceMember] - target.times[targetMember]) <= margin;
  }

  #visit(driver: Members, visit: Visitor): void {
    const { source, target, sourceDrives } = this;
    const { distance, margin, isSelfLink } = this.criteria;
    const reach = distance && ((box: Box, among: Box) => reachOf(box, distance.limit, distance.unit, among));
    const visitAdmitted: Visitor = (row, others) => {
      const { items, length } = others;
      others.length = 0;
      for (let at = 0; at < length; at++) {
        const other = items[at];
        if (sourceDrives ? this.#admits(row, other) : this.#admits(other, row)) items[others.length++] = other;
      }
      if (others.length > 0) visit(row, others);
    };
    visitNearbyRows(
      driver,
      sourceDrives ? target : source,
      reach,
      margin === undefined && !isSelfLink ? visit : visitAdmitted,
    );
  }

  #admits(sourceRow: number, targetRow: number): boolean {
    const { source, target } = this;
    if (this.criteria.isSelfLink && source.firstRid + sourceRow > target.firstRid + targetRow) return false;
    for (let s = source.starts[sourceRow]; s < source.starts[sourceRow + 1]; s++) {
      for (let t = target.starts[targetRow]; t < target.starts[targetRow + 1]; t++) if (this.suits(s, t)) return true;
    }
    return false;
  }
}
