import type { Place } from "./contact-star.ts";
import { IntList } from "./int-list.ts";
import type { Shape } from "./shape.ts";
import { newWindow, setWindow } from "./window.ts";

/** Positions that differ by less than this share of their coordinates might be rounded to one. */
export const RELATIVE_SLACK = 1e-10;

const X = 0;
const Y = 1;
const SLACK = 2;
const PLACE_ON_A = 3;
const PLACE_ON_B = 4;
const FIELDS = 5;

const MAX_UNSORTED = 24;

const nearby = new IntList();
const window = newWindow();

/** The points that the edges of two shapes share, kept to find out whether any of them coincide. */
export class ContactList {
  private readonly fields: number[] = [];
  private end = 0;
  private greatestSlack = 0;

  clear(): void {
    this.end = 0;
    this.greatestSlack = 0;
  }

  /** `slack` bounds the error of an estimated position. */
  add(x: number, y: number, slack: number, placeOnA: Place, placeOnB: Place): void {
    const fields = this.fields;
    fields[this.end++] = x;
    fields[this.end++] = y;
    fields[this.end++] = slack;
    fields[this.end++] = placeOnA;
    fields[this.end++] = placeOnB;
    if (slack > this.greatestSlack) this.greatestSlack = slack;
  }

  /** Whether either shape may pass through one of the contacts more than once. */
  areEntangled(a: Shape, b: Shape): boolean {
    // Between two areas, GEOS sees only the contacts themselves.
    if (a.dimension === 2 && b.dimension === 2) {
      return this.end > FIELDS * MAX_UNSORTED ? this.anyCoincideSorted() : this.anyCoincide();
    }
    // Given a line, it also intersects each shape with itself, and the rounded result may fall on a contact.
    const fields = this.fields;
    for (let at = 0; at < this.end; at += FIELDS) {
      const x = fields[at + X];
      const y = fields[at + Y];
      const slack = fields[at + SLACK] + RELATIVE_SLACK * (Math.abs(x) + Math.abs(y));
      if (passesAgain(a, fields[at + PLACE_ON_A], x, y, slack)) return true;
      if (passesAgain(b, fields[at + PLACE_ON_B], x, y, slack)) return true;
    }
    return false;
  }

  private anyCoincide(): boolean {
    for (let one = FIELDS; one < this.end; one += FIELDS) {
      for (let other = 0; other < one; other += FIELDS) if (this.coincide(one, other)) return true;
    }
    return false;
  }

  private anyCoincideSorted(): boolean {
    const fields = this.fields;
    const order: number[] = [];
    for (let at = 0; at < this.end; at += FIELDS) order.push(at);
    order.sort((one, other) => fields[one + X] - fields[other + X]);
    for (let m = 1; m < order.length; m++) {
      const westmost = fields[order[m] + X] - 2 * this.greatestSlack;
      for (let n = m - 1; n >= 0 && fields[order[n] + X] >= westmost; n--) {
        if (this.coincide(order[m], order[n])) return true;
      }
    }
    return false;
  }

  private coincide(one: number, other: number): boolean {
    const fields = this.fields;
    const slack = fields[one + SLACK] + fields[other + SLACK];
    return (
      Math.abs(fields[one + X] - fields[other + X]) <= slack &&
      Math.abs(fields[one + Y] - fields[other + Y]) <= slack &&
      (fields[one + PLACE_ON_A] !== fields[other + PLACE_ON_A] ||
        fields[one + PLACE_ON_B] !== fields[other + PLACE_ON_B])
    );
  }
}

/** Whether an edge other than those at `place` comes within about `slack` of a point. */
function passesAgain(shape: Shape, place: Place, x: number, y: number, slack: number): boolean {
  const { xy, pathOf, pathStart } = shape;
  const vertex = place >> 1;
  const path = pathOf[vertex];
  let edgeBefore = place & 1 ? vertex : vertex - 1;
  if (edgeBefore < pathStart[path] && shape.isClosed(path)) edgeBefore = pathStart[path + 1] - 2;
  shape.edgesIn(setWindow(window, x - slack, y - slack, x + slack, y + slack), nearby);
  for (let i = 0; i < nearby.length; i++) {
    const edge = nearby.items[i];
    if (edge === vertex || edge === edgeBefore) continue;
    const dx = xy[2 * edge + 2] - xy[2 * edge];
    const dy = xy[2 * edge + 3] - xy[2 * edge + 1];
    const length = Math.abs(dx) + Math.abs(dy);
    const offset = Math.abs(dx * (y - xy[2 * edge + 1]) - dy * (x - xy[2 * edge]));
    if (offset <= (slack + RELATIVE_SLACK * length) * length) return true;
  }
  return false;
}
