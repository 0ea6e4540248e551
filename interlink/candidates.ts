import { type BoxTree, IntList, reachOf } from "../geometry/index.ts";
import type { Members } from "./members.ts";
import type { Criteria } from "./plan.ts";

/** Gets a row of the driving side, and the rows of the other side that make candidates with it. */
type Visitor = (row: number, others: IntList) => void;

const window = new Float64Array(4);

/** The pairs of two parts that are worth verifying: near each other by their R-trees, and close in time. */
export class Candidates {
  readonly source: Members;
  readonly target: Members;
  readonly criteria: Criteria;
  /** The smaller side drives: each of its geometries is prepared once, and its candidates stream past. */
  readonly sourceDrives: boolean;

  constructor(source: Members, target: Members, criteria: Criteria, sourceDrives?: boolean) {
    this.source = source;
    this.target = target;
    this.criteria = criteria;
    this.sourceDrives = sourceDrives ?? source.features.length <= target.features.length;
  }

  /** Visits every `step`th row of the driving side, of those that have candidates. */
  forEach(visit: Visitor, step = 1): void {
    const { sourceDrives, criteria } = this;
    const [driver, other] = sourceDrives ? [this.source, this.target] : [this.target, this.source];
    if (driver.tree.leafCount === 0 || other.tree.leafCount === 0) return;
    const admitsAll = criteria.margin === undefined && !criteria.isSelfLink;
    const [leaves, others] = [new IntList(), new IntList()];
    this.#collectNear(other.tree, other.tree.root, driver.tree, leaves);
    for (let next = 0; next < leaves.length; next += step) {
      const row = driver.leafRows[leaves.items[next]];
      this.#collectNear(driver.tree, leaves.items[next], other.tree, others);
      const { items, length } = others;
      others.length = 0;
      for (let at = 0; at < length; at++) {
        const found = other.leafRows[items[at]];
        if (admitsAll || (sourceDrives ? this.#admits(row, found) : this.#admits(found, row)))
          items[others.length++] = found;
      }
      if (others.length > 0) visit(row, others);
    }
  }

  /** Whether two members may be linked, if their geometries are related. */
  suits(sourceMember: number, targetMember: number): boolean {
    const { source, target, criteria } = this;
    if (criteria.isSelfLink && source.features[sourceMember] === target.features[targetMember]) return false;
    const { margin } = criteria;
    return margin === undefined || Math.abs(source.times[sourceMember] - target.times[targetMember]) <= margin;
  }

  /** Replaces the contents of `leaves` by those of `among` that meet a node of `tree`, or are within reach of it. */
  #collectNear(tree: BoxTree, node: number, among: BoxTree, leaves: IntList): void {
    const { distance } = this.criteria;
    leaves.length = 0;
    if (!distance) {
      for (let side = 0; side < 4; side++) window[side] = tree.boxes[4 * node + side];
      among.collect(window, leaves);
      return;
    }
    const reach = reachOf(tree.boxOf(node), distance.limit, distance.unit, among.boxOf(among.root));
    for (const box of reach) {
      window.set(box);
      among.collect(window, leaves);
    }
    if (reach.length === 1) return;
    // A leaf can meet the reach on both sides of the antimeridian.
    const distinct = new Set(leaves.items.subarray(0, leaves.length));
    leaves.length = 0;
    for (const leaf of distinct) leaves.push(leaf);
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
