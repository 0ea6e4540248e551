// Turns a join's filters on place, time, altitude and numbers into ranges of ids, and passes those on from pattern to
// pattern. It goes by what each row group really holds, so it is right however the ids were assigned.

import { LRUCache } from "lru-cache";
import { type Box, boxesMeet, GeometryError, indexBox, parseGeometry } from "../../geometry/index.ts";
import {
  type IdColumn,
  type IdRange,
  intersectRanges,
  isInFocus,
  mergeRanges,
  rangesIn,
  rowsIn,
  uniteRanges,
  type Zone,
} from "../../storage/index.ts";
import type { Expression } from "../algebra.ts";
import { LONGEST_CONSTANT } from "../size-limits.ts";
import { boxesInReach, writtenTestOf } from "../spatial-conditions.ts";
import { type Bound, boundsOf } from "../value-bounds.ts";
import type { Context } from "./context.ts";
import type { PendingJoin } from "./join-order.ts";
import { keyTerm } from "./materialising.ts";
import type { Operand, ZonedPattern } from "./operand.ts";
import { ONE_SOLUTION, type Relation, termIn, withTerms } from "./relation.ts";

/** Enough for a time to reach from an instant through its feature to the geometry, and a place the other way. */
const ROUNDS = 4;

interface Limits {
  bounds: Bound[];
  /** A variable's geometry must meet one box of each list. */
  windows: { variable: string; boxes: Box[] }[];
}

export function pruneByZones(context: Context, join: PendingJoin): void {
  if (!context.optimisations.idRanges) return;
  const limits = { bounds: join.filters.flatMap(boundsOf), windows: join.filters.flatMap(windowsOf) };
  if (limits.bounds.length + limits.windows.length === 0) return;
  const patterns = join.operands.flatMap((operand) => operand.zoned ?? []);
  const all = new Map(patterns.map((pattern) => [pattern, pattern.zones()]));
  const isLimited = ({ value }: ZonedPattern) =>
    [...limits.bounds, ...limits.windows].some(({ variable }) => variable === value);
  const left = new Map(
    [...all].map(([pattern, zones]) => [
      pattern,
      isLimited(pattern) ? zones.filter((zone) => shareOf(zone, pattern, limits) > 0) : zones,
    ]),
  );
  const ranges = propagate(all, left);
  if (ranges.size === 0) return;
  join.operands = join.operands.map((operand) => {
    const shares = (operand.zoned ?? []).map(
      (pattern) => rowsIn(left.get(pattern) ?? []) / Math.max(1, rowsIn(all.get(pattern) ?? [])),
    );
    return shares.length > 0 ? confined(operand, ranges, Math.min(...shares)) : operand;
  });
  join.selectivities = selectivitiesOf(join.filters, left);
}

/** Drops from `left` the zones whose ids no other pattern can match, and tells the ids that remain. */
function propagate(all: Map<ZonedPattern, Zone[]>, left: Map<ZonedPattern, Zone[]>): Map<string, IdRange[]> {
  const ranges = new Map<string, IdRange[]>();
  const zonesLeft = () => [...left.values()].reduce((sum, zones) => sum + zones.length, 0);
  for (let round = 0, before = -1; round < ROUNDS && zonesLeft() !== before; round++) {
    before = round === 0 ? -1 : zonesLeft();
    for (const [pattern, given] of left) {
      const zones = pattern.ids.reduce(
        (rest, [variable, column]) => meeting(rest, column, ranges.get(variable)),
        given,
      );
      left.set(pattern, zones);
      if (zones.length === all.get(pattern)?.length || (round > 0 && zones.length === given.length)) continue;
      for (const [variable, column] of pattern.ids) {
        const held = mergeRanges(rangesIn(zones, column));
        ranges.set(variable, intersectRanges(ranges.get(variable) ?? held, held));
      }
    }
  }
  return ranges;
}

function meeting(zones: Zone[], column: IdColumn, known: readonly IdRange[] | undefined): Zone[] {
  return known ? zones.filter((zone) => isInFocus(zone, { column, ranges: known })) : zones;
}

/** An estimate of the share of a zone's rows that are within the limits, which is 0 only if none can be. */
function shareOf(zone: Zone, { value }: ZonedPattern, { bounds, windows }: Limits): number {
  const meets = (box: Box) => zone.box && boxesMeet(box, zone.box);
  if (windows.some(({ variable, boxes }) => variable === value && !zone.hasEmpty && !boxes.some(meets))) return 0;
  return bounds.reduce((share, { variable, of, range }) => {
    const held = zone[of];
    if (variable !== value) return share;
    if (!held || held[1] < range[0] || range[1] < held[0]) return 0;
    return (
      share * Math.max(0.01, (Math.min(held[1], range[1]) - Math.max(held[0], range[0])) / (held[1] - held[0]) || 1)
    );
  }, 1);
}

/** For the filters on times and numbers, the share of the remaining zones' rows that passes. */
function selectivitiesOf(filters: readonly Expression[], left: Map<ZonedPattern, Zone[]>): Map<Expression, number> {
  const selectivities = new Map<Expression, number>();
  for (const filter of filters) {
    const limits = { bounds: boundsOf(filter), windows: [] };
    const [pattern, zones] =
      [...left].find(([{ value }]) => limits.bounds.some(({ variable }) => variable === value)) ?? [];
    if (!pattern || !zones) continue;
    const passing = zones.reduce((sum, zone) => sum + zone.rows * shareOf(zone, pattern, limits), 0);
    selectivities.set(filter, passing / Math.max(1, rowsIn(zones)));
  }
  return selectivities;
}

function confined(operand: Operand, ranges: ReadonlyMap<string, IdRange[]>, share: number): Operand {
  const within = (known: Relation = ONE_SOLUTION) =>
    withTerms(
      known,
      operand.variables.flatMap((variable) => {
        const [own, { certain, ranges: found }] = [ranges.get(variable), termIn(known, variable)];
        const common = own && uniteRanges(certain && found ? intersectRanges(own, found) : own);
        return common ? [[variable, { ...keyTerm(ONE_SOLUTION.from), ranges: common }] as const] : [];
      }),
    );
  const { geometry } = operand;
  return {
    ...operand,
    rows: share === 0 ? 0 : Math.max(Math.min(1, operand.rows), operand.rows * share),
    geometry: geometry && { ...geometry, indexed: geometry.indexed * share, ranges: ranges.get(geometry.key) },
    open: (known) => operand.open(within(known)),
  };
}

const windowBoxes = new LRUCache<string, Box[]>({ max: 256 });

function windowsOf(filter: Expression): Limits["windows"] {
  const condition = writtenTestOf(filter);
  const [variable, window] =
    condition?.left.kind === "variable" ? [condition.left, condition.right] : [condition?.right, condition?.left];
  if (!condition || variable?.kind !== "variable" || window?.kind !== "constant") return [];
  const { term } = window;
  if (term.termType !== "Literal" || term.value.length > LONGEST_CONSTANT) return [];
  const key = `${term.datatype.value} ${term.value}`;
  try {
    if (!windowBoxes.has(key)) windowBoxes.set(key, [indexBox(parseGeometry(term.value, term.datatype.value))]);
  } catch (error) {
    if (error instanceof GeometryError) return [];
    throw error;
  }
  return [
    {
      variable: variable.name,
      boxes: (windowBoxes.get(key) ?? []).flatMap((box) => boxesInReach(box, condition.test)),
    },
  ];
}
