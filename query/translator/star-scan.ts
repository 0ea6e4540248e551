// Patterns on one subject whose properties lie side by side in property tables are read without a join.

import type { Kind } from "../../rdf/index.ts";
import {
  and,
  columnsFor,
  list,
  memberColumn,
  name,
  type ObjectColumn,
  overlap,
  type Sql,
  scanFiles,
  sql,
  subquery,
  type TripleFile,
  withoutDeleted,
} from "../../storage/index.ts";
import type { Slot } from "../algebra.ts";
import type { Context } from "./context.ts";
import { bySubject } from "./distribution/steps.ts";
import { innerJoin } from "./joins.ts";
import { NO_SOLUTION, type Relation } from "./relation.ts";
import { bindSlots } from "./slots.ts";
import { graphFilter, storedNode, storedObject } from "./stored-terms.ts";
import type { Term } from "./term.ts";
import { type Scan, scanTriple, sightOf, subjectsIn, tablesOf } from "./triple-scan.ts";
import { unionOf } from "./unions.ts";

interface Arm {
  scan: Scan;
  predicate: number;
  kind: Kind;
  /** Its entries in the property tables that the star reads. */
  members: TripleFile[];
}

export type Star = readonly Arm[];

/** The largest stars among the patterns. No pattern is in two. */
export function findStars(context: Context, scans: readonly Scan[]): Star[] {
  const stars: Star[] = [];
  let arms = context.optimisations.planner ? scans.flatMap((scan) => armOf(context, scan) ?? []) : [];
  const centreOf = ({ scan }: Arm) => JSON.stringify([scan.subject, scan.graph]);
  while (arms.length > 1) {
    const [first, ...others] = arms;
    let star = [first];
    for (const arm of others.filter((other) => centreOf(other) === centreOf(first))) {
      const widened = inCommonTables([...star, arm]);
      if (widened[0].members.length * 2 > star[0].members.length) star = widened;
    }
    if (star.length > 1) stars.push(star);
    arms = others.filter((arm) => !star.some(({ scan }) => scan === arm.scan));
  }
  return stars;
}

/** A property table answers for a subject only if no other file can hold one of the predicate's triples for it. */
function armOf(context: Context, scan: Scan): Arm | undefined {
  const { predicates, statistics } = tablesOf(context, scan);
  if (predicates?.length !== 1 || graphFilter(context, scan.graph, statistics).merges) return undefined;
  const files = context.snapshot.tripleFiles(predicates[0]);
  const kind = files.find(({ member }) => statistics.some((part) => part.kind === member))?.member;
  if (kind === undefined) return undefined;
  const bySubject = files.toSorted((a, b) => a.subjects[0] - b.subjects[0]);
  let reached = -1;
  const members = bySubject.filter((file, at) => {
    const isAlone =
      file.subjects[0] > reached && !(bySubject[at + 1] && overlap(file.subjects, bySubject[at + 1].subjects));
    reached = Math.max(reached, file.subjects[1]);
    return isAlone && file.member === kind;
  });
  return members.length > 0 ? { scan, predicate: predicates[0], kind, members } : undefined;
}

function inCommonTables(arms: readonly Arm[]): Arm[] {
  const paths = arms.map(({ members }) => new Set(members.map(({ path }) => path)));
  return arms.map((arm) => ({
    ...arm,
    members: arm.members.filter(({ path }) => paths.every((held) => held.has(path))),
  }));
}

export async function scanStar(context: Context, star: Star, rows: number, known?: Relation): Promise<Relation> {
  return unionOf(context, [scanPropertyTables(context, star, rows, known), await joinTheRest(context, star, known)]);
}

function scanPropertyTables(context: Context, star: Star, rows: number, known?: Relation): Relation {
  const { snapshot } = context;
  const [{ scan: first, members }] = star;
  const sight = sightOf(context, members, first, known);
  const own = (arm: Arm, column: ObjectColumn | "rid") => memberColumn(arm.predicate, arm.kind, column);
  const columns = star.flatMap((arm, at) =>
    (["rid", ...columnsFor(arm.kind)] as const).map((column) => sql`${own(arm, column)} AS ${name(`${column}_${at}`)}`),
  );
  const condition = and(
    ...star.map((arm) => graphFilter(context, arm.scan.graph, tablesOf(context, arm.scan).statistics).condition),
    ...star.map(
      (arm) =>
        sql`${own(arm, columnsFor(arm.kind).at(-1) === "type" ? "lex" : (columnsFor(arm.kind).at(-1) ?? "rid"))} IS NOT NULL`,
    ),
  );
  let table: Sql | undefined = scanFiles(snapshot.folder, members, {
    columns: sql`s, g, ${list(columns)}`,
    condition,
    focus: sight.focus,
  });
  if (!table || rows === 0) return NO_SOLUTION;
  for (const [at, { predicate }] of star.entries())
    table = withoutDeleted(snapshot, table, name(`rid_${at}`), predicate);
  const objects = star.map((arm, at): [Slot, Term] => {
    const statistics = tablesOf(context, arm.scan).statistics.filter(({ kind }) => kind === arm.kind);
    return [arm.scan.object, storedObject(context, statistics, (column) => name(`${column}_${at}`))];
  });
  const subject = storedNode(context, sql`s`, {
    distinct: subjectsIn(tablesOf(context, first)),
    ranges: sight.subjects,
  });
  const graph: [Slot, Term][] = first.graph?.kind === "variable" ? [[first.graph, storedNode(context, sql`g`)]] : [];
  const matches = bindSlots(context, subquery(table), Math.max(1, rows * sight.share), [
    [first.subject, subject],
    ...objects,
    ...graph,
  ]);
  return bySubject(matches, first.subject);
}

/** The subjects that the property tables do not answer for. */
async function joinTheRest(context: Context, star: Star, known?: Relation): Promise<Relation> {
  let joined: Relation | undefined;
  for (const { scan, members } of star) {
    const rest = scanTriple(context, { ...scan, skipped: new Set(members) }, known);
    joined = joined ? await innerJoin(context, joined, rest) : rest;
    if (joined.rows === 0) break;
  }
  return joined ?? NO_SOLUTION;
}
