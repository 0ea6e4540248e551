import type { Box } from "../geometry.ts";
import type { IntList } from "./int-list.ts";
import type { Window } from "./window.ts";

export const NODE_SIZE = 16;

/** Pending (node, level) pairs. A search runs no foreign code, so all trees can share one stack. */
const stack = new Int32Array(2 * NODE_SIZE * 10);

/**
 * A packed tree over boxes that are already in a good order. Nodes are numbered level by level, leaves first, and
 * children are found by arithmetic, so the leaves alone determine the tree.
 */
export class BoxTree {
  /** xmin, ymin, xmax, ymax of each node. */
  readonly boxes: Float32Array;
  /** The first node of each level, then the number of nodes. */
  private readonly levelStarts: number[] = [0];
  readonly leafCount: number;

  /** `writeLeaves` fills the start of the array it is given. */
  constructor(leafCount: number, writeLeaves: (boxes: Float32Array) => void) {
    this.leafCount = leafCount;
    let total = leafCount;
    let width = leafCount;
    this.levelStarts.push(total);
    do {
      width = Math.max(1, Math.ceil(width / NODE_SIZE));
      total += width;
      this.levelStarts.push(total);
    } while (width > 1);
    this.boxes = new Float32Array(total * 4);
    writeLeaves(this.boxes);
    for (let level = 1; level <= this.rootLevel; level++) {
      for (let node = this.levelStarts[level]; node < this.levelStarts[level + 1]; node++) this.enclose(node, level);
    }
  }

  get root(): number {
    return this.boxes.length / 4 - 1;
  }

  get rootLevel(): number {
    return this.levelStarts.length - 2;
  }

  firstChild(node: number, level: number): number {
    return this.levelStarts[level - 1] + (node - this.levelStarts[level]) * NODE_SIZE;
  }

  /** One past the last child. */
  childEnd(node: number, level: number): number {
    return Math.min(this.firstChild(node, level) + NODE_SIZE, this.levelStarts[level]);
  }

  /** Appends, in ascending order, the leaves whose boxes meet the window. */
  collect(window: Window, found: IntList): void {
    const boxes = this.boxes;
    const xmin = window[0];
    const ymin = window[1];
    const xmax = window[2];
    const ymax = window[3];
    stack[0] = this.root;
    stack[1] = this.rootLevel;
    for (let top = 2; top > 0; ) {
      const level = stack[--top];
      const node = stack[--top];
      const first = this.firstChild(node, level);
      // A bit for each child that meets the window, found without unpredictable branches.
      let hits = 0;
      for (let child = this.childEnd(node, level) - 1, at = child * 4; child >= first; child--, at -= 4) {
        hits =
          (hits << 1) |
          (+(boxes[at] <= xmax) & +(boxes[at + 1] <= ymax) & +(boxes[at + 2] >= xmin) & +(boxes[at + 3] >= ymin));
      }
      if (level === 1) {
        for (; hits !== 0; hits &= hits - 1) found.push(first + 31 - Math.clz32(hits & -hits));
      }
      while (hits !== 0) {
        const last = 31 - Math.clz32(hits);
        hits ^= 1 << last;
        stack[top++] = first + last;
        stack[top++] = level - 1;
      }
    }
  }

  boxOf(node: number): Box {
    const boxes = this.boxes;
    return [boxes[node * 4], boxes[node * 4 + 1], boxes[node * 4 + 2], boxes[node * 4 + 3]];
  }

  private enclose(node: number, level: number): void {
    const boxes = this.boxes;
    let xmin = Infinity;
    let ymin = Infinity;
    let xmax = -Infinity;
    let ymax = -Infinity;
    for (let at = this.firstChild(node, level) * 4, end = this.childEnd(node, level) * 4; at < end; at += 4) {
      if (boxes[at] < xmin) xmin = boxes[at];
      if (boxes[at + 1] < ymin) ymin = boxes[at + 1];
      if (boxes[at + 2] > xmax) xmax = boxes[at + 2];
      if (boxes[at + 3] > ymax) ymax = boxes[at + 3];
    }
    boxes[node * 4] = xmin;
    boxes[node * 4 + 1] = ymin;
    boxes[node * 4 + 2] = xmax;
    boxes[node * 4 + 3] = ymax;
  }
}
