// A join without keys, in which the spatial kernel finds the pairs where it can.
import { type Geometry, GeometrySet, type Relation, spatialJoin } from "../../geometry/index.ts";
import { readParquet, type Session, sql } from "../../storage/index.ts";
import { boxOf } from "../geometries/placement.ts";
import { wkbOfGeoJson } from "../geometries/wkb-writer.ts";
import type { Expression } from "../mapping/model.ts";
import { type Call, functionOf } from "./expressions.ts";
import { type JoinJob, type TestCompiler, textRows } from "./join-job.ts";
import { type SideName, unpackValues, valuesOfSide } from "./join-sides.ts";
import type { LineSink } from "./line-sink.ts";
import type { Value } from "./records.ts";

/** A test that the kernel can answer, or narrow down, for all pairs at once. */
interface Driver {
  relation: Relation;
  /** The two arguments, in order. */
  sides: { side: SideName; at: number }[];
  /** For a limit on a distance: how far to widen the boxes of the first argument. */
  reach?: number;
  /** The test, if the kernel's answer is the whole of it. */
  settles?: Expression;
}

function driverOf(tests: Expression[]): Driver | undefined {
  const sidesOf = ({ arguments: values }: Call) => {
    const sides = values.flatMap((node) =>
      node.kind === "side"
        ? [{ side: node.side, at: valuesOfSide(tests, node.side).findIndex((value) => value.node === node) }]
        : [],
    );
    return sides.length === 2 && sides[0].side !== sides[1].side ? sides : undefined;
  };
  const drivers = tests.flatMap((test): Driver[] => {
    if (test.kind !== "call") return [];
    const { relation } = functionOf(test);
    const [limit, measure] = test.arguments;
    const isLimit =
      test.name === "greaterThan" &&
      limit.kind === "constant" &&
      measure.kind === "call" &&
      measure.name === "distance";
    const sides = isLimit ? sidesOf(measure) : relation && sidesOf(test);
    if (!sides) return [];
    if (relation) return [{ relation, sides, settles: test }];
    return isLimit && Number(limit.value) >= 0 ? [{ relation: "sfIntersects", sides, reach: Number(limit.value) }] : [];
  });
  return drivers.find(({ relation }) => relation !== "sfDisjoint") ?? drivers[0];
}

function widened(geometry: Geometry, reach: number): Geometry | undefined {
  const [xmin, ymin, xmax, ymax] = boxOf(geometry.wkb);
  if (xmin > xmax) return undefined;
  const margin = reach + 1e-9 * Math.max(1, reach, Math.abs(xmax), Math.abs(ymax));
  const [west, south, east, north] = [xmin - margin, ymin - margin, xmax + margin, ymax + margin];
  const ring = [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
  ];
  return { ...geometry, wkb: wkbOfGeoJson({ type: "Polygon", coordinates: [ring] }) };
}

interface Block {
  rows: { head: string; tail: string; values: Value[] }[];
  set?: GeometrySet;
}

async function readBlock(session: Session, file: string, side: SideName, driver: Driver | undefined): Promise<Block> {
  const rows: Block["rows"] = [];
  for await (const batch of textRows(session, sql`SELECT head, tail, tested FROM ${readParquet([file])}`)) {
    for (const [head, tail, tested] of batch) rows.push({ head, tail, values: unpackValues(tested) });
  }
  if (!driver) return { rows };
  const argument = driver.sides.findIndex((candidate) => candidate.side === side);
  const geometries = rows.map(({ values }) => values[driver.sides[argument].at] as Geometry);
  const { reach } = driver;
  return {
    rows,
    set: GeometrySet.of(
      reach === undefined || argument > 0 ? geometries : geometries.map((geometry) => widened(geometry, reach)),
    ),
  };
}

/** Holds one slice of each side at a time. */
export async function joinInMemory(
  session: Session,
  job: JoinJob,
  sink: LineSink,
  compile: TestCompiler,
): Promise<void> {
  const driver = driverOf(job.tests);
  const passes = compile(job.tests.filter((test) => test !== driver?.settles));
  const children = await readBlock(session, job.children[0], "child", driver);
  for (const file of job.parents) {
    const parents = await readBlock(session, file, "parent", driver);
    const consider = (childRow: number, parentRow: number) => {
      const [child, parent] = [children.rows[childRow], parents.rows[parentRow]];
      if (passes(child.values, parent.values)) sink.add(child.head + parent.head + child.tail);
    };
    if (driver && children.set && parents.set) {
      const test = { kind: "relation", relation: driver.relation } as const;
      const [child, parent] = [{ set: children.set }, { set: parents.set }];
      if (driver.sides[0].side === "child") spatialJoin(child, parent, test, consider);
      else spatialJoin(parent, child, test, (parentRow, childRow) => consider(childRow, parentRow));
      parents.set.dispose();
    } else
      for (const childRow of children.rows.keys())
        for (const parentRow of parents.rows.keys()) consider(childRow, parentRow);
  }
  children.set?.dispose();
}
