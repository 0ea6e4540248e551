import { Kind } from "../../rdf/index.ts";
import {
  and,
  type Focus,
  type IdColumn,
  type IdRange,
  isGeometryFile,
  isInFocus,
  liveTriples,
  mergeStatistics,
  type ObjectStatistics,
  overlap,
  rowsIn,
  type Sql,
  sql,
  subquery,
  TRUE,
  type TripleFile,
  unionAll,
  uniteRanges,
} from "../../storage/index.ts";
import { type Slot, type Triple, variable } from "../algebra.ts";
import type { Context } from "./context.ts";
import { constantLiteral } from "./literals.ts";
import { keyTerm } from "./materialising.ts";
import { NO_SOLUTION, type Relation, termIn } from "./relation.ts";
import { bindSlots } from "./slots.ts";
import { geometryHandle, graphFilter, storedNode, storedObject } from "./stored-terms.ts";
import { kinds, NODES, type Term } from "./term.ts";

/** A pattern, and what its join tells about it. */
export interface Scan extends Triple {
  /** The object is a subject elsewhere, so literals need not be read. */
  readonly objectIsNode?: boolean;
  /** For a pattern that matches only geometries: binds their row ids, as a key to join on. */
  readonly rowVariable?: string;
  /** The object is bound to a geometry's row id alone. */
  readonly handleOnly?: boolean;
}

/** Where a pattern's triples lie. */
export interface Tables {
  /** Absent for a variable predicate. */
  predicates?: number[];
  /** Of the kinds of object that can match. */
  statistics: ObjectStatistics[];
  rows: number;
  files: number;
}

export function tablesOf({ snapshot }: Context, { predicate, object, alternatives = [], objectIsNode }: Scan): Tables {
  const iris = predicate.kind === "constant" ? [predicate.term.value, ...alternatives] : undefined;
  const predicates = iris && [...new Set(iris.flatMap((iri) => snapshot.predicateId(iri) ?? []))];
  const each: (number | undefined)[] = predicates ?? [undefined];
  const parts = each.map((id) => ({ id: 0, iri: "", objects: snapshot.statistics(id) }));
  const isLiteral = object.kind === "constant" && object.term.termType === "Literal";
  const literalKind =
    object.kind === "constant" && object.term.termType === "Literal" && constantLiteral(object.term).kinds;
  const possible = literalKind || (objectIsNode || (object.kind === "constant" && !isLiteral) ? NODES : -1);
  const statistics = (mergeStatistics(parts)[0]?.objects ?? []).filter(({ kind }) => kinds(kind) & possible);
  const files = each.reduce((sum: number, id) => sum + snapshot.tripleFiles(id).length, 0);
  return { predicates, statistics, rows: rowsIn(statistics), files };
}

export function subjectsIn({ statistics }: Tables): number {
  return statistics.reduce((sum, part) => sum + part.subjects, 0);
}

export function idOf(context: Context, slot: Slot): number | undefined {
  return slot.kind === "constant" && slot.term.termType === "NamedNode" ? context.ids.get(slot.term.value) : undefined;
}

/** An estimate of the pattern's matches, which is 0 only when there are certainly none. */
export function matchesOf(context: Context, scan: Scan, tables = tablesOf(context, scan)): number {
  const { subject, object } = scan;
  const isUnknownNode = (slot: Slot) => slot.kind === "constant" && idOf(context, slot) === undefined;
  const { share } = graphFilter(context, scan.graph, tables.statistics);
  const lacksObject = isUnknownNode(object) && object.kind === "constant" && object.term.termType === "NamedNode";
  if (tables.rows === 0 || share === 0 || isUnknownNode(subject) || lacksObject) return 0;
  let rows = tables.rows;
  if (object.kind === "constant") {
    const [{ frequencies, values }] = tables.statistics;
    const wanted = idOf(context, object) ?? object.term.value;
    rows = frequencies ? (frequencies.find(([value]) => value === wanted)?.[1] ?? 1) : rows / values;
  }
  if (subject.kind === "constant") rows /= tables.predicates ? subjectsIn(tables) : context.snapshot.nextId;
  return Math.max(1, rows * share);
}

/** The ids that a slot can have, as far as a constant or the solutions so far tell. */
export function rangesOf(
  context: Context,
  slot: Slot | undefined,
  known: Relation | undefined,
): readonly IdRange[] | undefined {
  if (slot?.kind === "constant") {
    const id = idOf(context, slot);
    return id === undefined ? [] : [[id, id]];
  }
  const term = slot && known && context.optimisations.planner ? termIn(known, slot.name) : undefined;
  return term?.certain ? term.ranges : undefined;
}

/** Listing the predicates of more files than this takes longer than it saves. */
const MOST_PREDICATES_LISTED = 2000;

export function scanTriple(context: Context, scan: Scan, known?: Relation): Relation {
  const { snapshot } = context;
  const tables = tablesOf(context, scan);
  const rows = matchesOf(context, scan, tables);
  if (rows === 0) return NO_SOLUTION;
  const graphs = graphFilter(context, scan.graph, tables.statistics);
  const rowSlot = scan.rowVariable === undefined ? undefined : variable(scan.rowVariable);
  const focus = focusOf(rangesOf(context, scan.subject, known), rangesOf(context, rowSlot, known));
  const objects = objectFilter(context, scan, tables);
  const chosen = (tables.predicates ?? [undefined]).map((predicate) => {
    return { predicate, files: snapshot.tripleFiles(predicate).filter(objects.canHold) };
  });
  const files = chosen.flatMap((one) => one.files).filter((file) => file.zones.some((zone) => isInFocus(zone, focus)));
  if (files.length === 0) return NO_SOLUTION;
  const condition = and(graphs.condition, objects.condition);
  const triples = unionAll(chosen.map((one) => liveTriples(snapshot, { ...one, condition, focus })));
  const object = scan.handleOnly ? geometryHandle(sql`rid`, tables.rows) : storedObject(context, tables.statistics);
  const slots: [Slot | undefined, Term][] = [
    [
      scan.subject,
      storedNode(context, sql`s`, { distinct: subjectsIn(tables), ranges: rangesOf(context, scan.subject, known) }),
    ],
    [scan.predicate, scan.predicate.kind === "variable" ? predicateTerm(files) : object],
    [scan.object, object],
    [scan.graph, storedNode(context, sql`g`)],
    [rowSlot, keyTerm(sql`rid`, { distinct: tables.rows })],
  ];
  const variables = slots.filter((slot): slot is [Slot, Term] => slot[0]?.kind === "variable");
  return bindSlots(context, subquery(graphs.merges ? onceEach(triples) : triples), rows, variables);
}

export function focusOf(
  subjects?: readonly IdRange[],
  rids?: readonly IdRange[],
  column: IdColumn = "rid",
): Focus | undefined {
  return subjects ? { column: "s", ranges: subjects } : rids && { column, ranges: rids };
}

function predicateTerm(files: readonly TripleFile[]): Term {
  const listed = files.reduce((sum, file) => sum + file.predicates.length, 0);
  const ids = listed <= MOST_PREDICATES_LISTED ? [...new Set(files.flatMap((file) => file.predicates))] : undefined;
  return keyTerm(sql`p`, { ranges: ids && uniteRanges(ids.map((id) => [id, id])), distinct: ids?.length ?? listed });
}

function objectFilter(
  context: Context,
  scan: Scan,
  { statistics }: Tables,
): { condition: Sql; canHold(file: TripleFile): boolean } {
  const { object } = scan;
  const id = idOf(context, object);
  if (id !== undefined)
    return {
      condition: sql`o = ${id}`,
      canHold: (file) => file.objects !== undefined && overlap(file.objects, [id, id]),
    };
  if (object.kind === "constant" && object.term.termType === "Literal") {
    const { lex = null, type = null } = constantLiteral(object.term);
    const isGeometry = statistics[0].kind === Kind.geometry;
    const condition = sql`lex = ${lex} AND type = ${type}`;
    return { condition, canHold: (file) => file.hasLiterals && isGeometryFile(file) === isGeometry };
  }
  if (!scan.objectIsNode) return { condition: TRUE, canHold: () => true };
  return { condition: sql`o IS NOT NULL`, canHold: (file) => file.objects !== undefined };
}

function onceEach(triples: Sql): Sql {
  return sql`
    SELECT min(rid) AS rid, s, p, o, lex, type, any_value(kind) AS kind, any_value(num) AS num, any_value(time) AS time
    FROM ${subquery(triples)} GROUP BY s, p, o, lex, type`;
}

/** The named graphs that hold a triple and that the slot matches. */
export function scanGraphs(context: Context, graph: Slot): Relation {
  const { snapshot } = context;
  const { condition, share } = graphFilter(context, graph, snapshot.statistics());
  if (share === 0) return NO_SOLUTION;
  const triples = subquery(liveTriples(snapshot, { condition }));
  if (graph.kind === "constant") return bindSlots(context, subquery(sql`SELECT g FROM ${triples} LIMIT 1`), 1, []);
  return bindSlots(context, subquery(sql`SELECT DISTINCT g FROM ${triples}`), 100, [
    [graph, storedNode(context, sql`g`)],
  ]);
}
