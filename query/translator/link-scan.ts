// One scan of the linking tables answers `?feature link ?node . ?node serialisation ?geometry` without a join.

import {
  and,
  type LinkFile,
  list,
  rowsIn,
  scanFiles,
  sql,
  subquery,
  TRUE,
  withoutDeleted,
} from "../../storage/index.ts";
import { type Slot, variable } from "../algebra.ts";
import type { Context } from "./context.ts";
import { bySubject } from "./distribution/steps.ts";
import { keyTerm } from "./materialising.ts";
import { NO_SOLUTION, type Relation } from "./relation.ts";
import { bindSlots } from "./slots.ts";
import { geometryHandle, graphFilter, storedNode } from "./stored-terms.ts";
import type { Term } from "./term.ts";
import { mergesPredicates, type Scan, sightOf, tablesOf } from "./triple-scan.ts";

export interface LinkScan {
  link: Scan;
  /** Its subject is the link's object, and it has a `rowVariable`. */
  geometry: Scan;
}

export function canLink(context: Context, { link, geometry }: LinkScan): boolean {
  const node = geometry.subject;
  const leadsThere = node.kind === "variable" && link.object.kind === "variable" && link.object.name === node.name;
  if (!context.optimisations.linkingTables || !leadsThere || link.predicate.kind !== "constant") return false;
  if (mergesPredicates(geometry)) return false;
  return [link, geometry].every((scan) => !graphFilter(context, scan.graph, tablesOf(context, scan).statistics).merges);
}

export function linkTablesOf(context: Context, { link, geometry }: LinkScan) {
  const [links, serialisations] = [link, geometry].map((scan) => tablesOf(context, scan).predicates ?? []);
  const isWanted = (pair: LinkFile["pairs"][number]) =>
    links.includes(pair.link) && serialisations.includes(pair.serialisation);
  const files = context.snapshot.linkFiles().filter((file) => file.pairs.some(isWanted));
  const pairs = files.flatMap((file) => file.pairs);
  return { links, serialisations, files, rows: rowsIn(pairs.filter(isWanted)), holdsOthers: !pairs.every(isWanted) };
}

export function scanLinks(context: Context, scan: LinkScan, rows: number, known?: Relation): Relation {
  const { link, geometry } = scan;
  const { links, serialisations, files, holdsOthers, rows: distinct } = linkTablesOf(context, scan);
  const rowSlot = variable(geometry.rowVariable ?? "");
  const centre = { subject: link.subject, rowVariable: geometry.rowVariable };
  const { focus, share, subjects, objects } = sightOf(context, files, centre, known, "geometry_rid");
  const condition = and(
    holdsOthers ? sql`p IN (${list(links)}) AND geometry_p IN (${list(serialisations)})` : TRUE,
    graphFilter(context, link.graph, tablesOf(context, link).statistics).condition,
    graphFilter(context, geometry.graph, tablesOf(context, geometry).statistics, sql`geometry_g`).condition,
  );
  let table = scanFiles(context.snapshot.folder, files, {
    columns: sql`*`,
    condition,
    focus,
  });
  if (!table || rows === 0) return NO_SOLUTION;
  for (const predicate of links) table = withoutDeleted(context.snapshot, table, sql`rid`, predicate);
  for (const predicate of serialisations) table = withoutDeleted(context.snapshot, table, sql`geometry_rid`, predicate);
  if (mergesPredicates(link)) table = sql`SELECT DISTINCT s, o, g, geometry_rid, geometry_g FROM ${subquery(table)}`;
  const slots: [Slot | undefined, Term][] = [
    [link.subject, storedNode(context, sql`s`, { distinct, ranges: subjects })],
    [link.object, storedNode(context, sql`o`, { distinct, ranges: objects })],
    [link.graph, storedNode(context, sql`g`)],
    [geometry.object, geometryHandle(sql`geometry_rid`, distinct)],
    [geometry.graph, storedNode(context, sql`geometry_g`)],
    [rowSlot, keyTerm(sql`geometry_rid`, { distinct })],
  ];
  const variables = slots.filter((slot): slot is [Slot, Term] => slot[0]?.kind === "variable");
  return bySubject(bindSlots(context, subquery(table), Math.max(1, rows * share), variables), link.subject);
}
