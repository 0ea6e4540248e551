// The rows of one side that a join cannot speak for, because their part in an answer does not depend on any pair.
import { CRS84, GeometryError } from "../geometry.ts";
import { distanceIn } from "../measures/distance.ts";
import { rectangle } from "../shape.ts";
import { encodeWkb } from "../wkb.ts";
import type { GeometrySet, Side } from "./geometry-set.ts";
import { satisfies } from "./judge.ts";
import { relationRule } from "./relations.ts";
import { Shape } from "./shape.ts";

export type RowChoice =
  /** Those with a geometry, which may be empty. */
  | { kind: "usable" }
  /** Those that are `rcc8dc` from any area that they do not meet. */
  | { kind: "areas" }
  /** Those that have no distance from anything. */
  | { kind: "unmeasurable"; unit: string };

const FAR_AWAY = encodeWkb(rectangle([1e20, 1e20, 2e20, 2e20]));

/** In ascending order. */
export function* rowsThatAre({ set, rows }: Side, choice: RowChoice): Iterable<number> {
  const isChosen = testOf(set, choice);
  for (let row = 0; row < set.rowCount; row++) if (rows?.[row] !== 0 && isChosen(row)) yield row;
}

function testOf(set: GeometrySet, choice: RowChoice): (row: number) => boolean {
  const scratch = new Shape();
  const holdsOf = (row: number, test: (shape: Shape) => boolean): boolean => {
    try {
      return set.hasGeometry(row) && test(set.shape(row, scratch));
    } catch (error) {
      if (error instanceof GeometryError) return false;
      throw error;
    }
  };
  if (choice.kind === "usable") return (row) => set.hasGeometry(row);
  if (choice.kind === "areas") {
    const farAway = new Shape().loadBytes(FAR_AWAY, CRS84);
    return (row) => holdsOf(row, (shape) => satisfies(shape, farAway, relationRule("rcc8dc")));
  }
  const onEarth = rowsOnEarth(set);
  return (row) => !onEarth[row] && !holdsOf(row, ({ geometry }) => distanceIn(geometry, geometry, choice.unit) >= 0);
}

function rowsOnEarth({ index: { tree, leafRows }, rowCount }: GeometrySet): Uint8Array {
  const marks = new Uint8Array(rowCount);
  for (let leaf = 0; leaf < tree.leafCount; leaf++) {
    marks[leafRows[leaf]] = +(tree.boxes[4 * leaf + 1] >= -90 && tree.boxes[4 * leaf + 3] <= 90);
  }
  return marks;
}
