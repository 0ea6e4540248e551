import { Kind } from "../../rdf/index.ts";
import {
  and,
  type Focus,
  type IdColumn,
  type IdRange,
  idsIn,
  intersectRanges,
  isGeometryFile,
  isInFocus,
  liveTriples,
  mergeStatistics,
  type ObjectStatistics,
  overlap,
  rangesIn,
  rowsIn,
  type Sql,
  sql,
  subquery,
  TRUE,
  type TripleFile,
  unionAll,
  uniteRanges,
  type ZonedFile,
  zonesIn,
} from "../../storage/index.ts";
import { type Slot, type Triple, variable } from "../algebra.ts";
import type { Context } from "./context.ts";
import { bySubject } from "./distribution/steps.ts";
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
  /** Nodes that several alternatives link may match once for each. */
  readonly mayRepeat?: boolean;
  /** Files that something else reads for it. */
  readonly skipped?: ReadonlySet<TripleFile>;
}

/** Whether the scan must look out for the same subject and object under several of its predicates. */
export function mergesPredicates({ alternatives = [], mayRepeat }: Scan): boolean {
  return alternatives.length > 0 && !mayRepeat;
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

function idOf(context: Context, slot: Slot): number | undefined {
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
function rangesOf(
  context: Context,
  slot: Slot | undefined,
  known: Relation | undefined,
): readonly IdRange[] | undefined {
  if (slot?.kind === "constant") {
    const id = idOf(context, slot);
    return id === undefined ? [] : [[id, id]];
  }
  const term = slot && known && context.optimisations.idRanges ? termIn(known, slot.name) : undefined;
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
  const objects = objectFilter(context, scan, tables);
  const chosen = (tables.predicates ?? [undefined]).map((predicate) => ({
    predicate,
    files: snapshot.tripleFiles(predicate).filter((file) => objects.canHold(file) && !scan.skipped?.has(file)),
  }));
  const {
    focus,
    files,
    share,
    subjects,
    objects: ranges,
  } = sightOf(
    context,
    chosen.flatMap((one) => one.files),
    scan,
    known,
  );
  if (files.length === 0) return NO_SOLUTION;
  const condition = and(graphs.condition, objects.condition);
  const triples = unionAll(chosen.map((one) => liveTriples(snapshot, { ...one, condition, focus })));
  const object = scan.handleOnly ? geometryHandle(sql`rid`, tables.rows) : storedObject(context, tables.statistics);
  const slots: [Slot | undefined, Term][] = [
    [scan.subject, storedNode(context, sql`s`, { distinct: subjectsIn(tables), ranges: subjects })],
    [scan.predicate, scan.predicate.kind === "variable" ? predicateTerm(files) : object],
    [scan.object, { ...object, ranges }],
    [scan.graph, storedNode(context, sql`g`)],
    [rowSlot, keyTerm(sql`rid`, { distinct: tables.rows })],
  ];
  const variables = slots.filter((slot): slot is [Slot, Term] => slot[0]?.kind === "variable");
  const from = subquery(graphs.merges || mergesPredicates(scan) ? onceEach(triples, scan) : triples);
  return bySubject(bindSlots(context, from, Math.max(1, rows * share), variables), scan.subject);
}

/** The part of some files that a scan must read, and what that tells of the ids that it will find. */
export interface Sight<File> {
  focus?: Focus;
  files: File[];
  /** Of their rows, as far as the solutions so far narrow them down. */
  share: number;
  subjects?: readonly IdRange[];
  objects?: readonly IdRange[];
}

/** Ranges of objects that hold no more ids than this are worth knowing even without a focus. */
const FEW_IDS = 65_536;

/** Goes by the subjects or by the row ids that are known, whichever leaves less to read. */
export function sightOf<File extends ZonedFile>(
  context: Context,
  given: readonly File[],
  { subject, rowVariable }: Pick<Scan, "subject" | "rowVariable">,
  known: Relation | undefined,
  rowColumn: IdColumn = "rid",
): Sight<File> {
  const [subjects, rids] = [subject, rowVariable === undefined ? undefined : variable(rowVariable)].map((slot) =>
    rangesOf(context, slot, known),
  );
  const foci = [
    subjects && ({ column: "s", ranges: subjects } as const),
    rids && { column: rowColumn, ranges: rids },
  ].flatMap((focus) => focus ?? []);
  const all = zonesIn(given);
  const seen = foci.map((focus) => ({ focus, zones: all.filter((zone) => isInFocus(zone, focus)) }));
  if (subject.kind !== "constant") seen.sort((a, b) => a.zones.length - b.zones.length);
  const [focus, other]: (Focus | undefined)[] = seen.map((one) => one.focus);
  const zones = focus ? seen[0].zones.filter((zone) => isInFocus(zone, other)) : all;
  const held = (column: IdColumn) => uniteRanges(rangesIn(zones, column));
  const [heldSubjects, objects] = [focus && held("s"), context.optimisations.idRanges ? held("o") : undefined];
  return {
    focus,
    files: zones.length > 0 ? given.filter((file) => file.zones.some((zone) => isInFocus(zone, focus))) : [],
    share: subject.kind === "constant" ? 1 : rowsIn(zones) / Math.max(1, rowsIn(all)),
    subjects:
      subjects && heldSubjects
        ? uniteRanges(intersectRanges(subjects, heldSubjects))
        : context.optimisations.idRanges
          ? heldSubjects
          : undefined,
    objects: objects && idsIn(objects) <= Math.max(FEW_IDS, 4 * idsIn(heldSubjects ?? [])) ? objects : undefined,
  };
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
  if (scan.handleOnly) return { condition: TRUE, canHold: isGeometryFile };
  if (!scan.objectIsNode) return { condition: TRUE, canHold: () => true };
  return { condition: sql`o IS NOT NULL`, canHold: (file) => file.objects !== undefined };
}

function onceEach(triples: Sql, { predicate, graph }: Scan): Sql {
  const keys = sql`s, o, lex, type${predicate.kind === "variable" ? sql`, p` : sql``}${graph ? sql`, g` : sql``}`;
  return sql`
    SELECT min(rid) AS rid, ${keys}, any_value(kind) AS kind, any_value(num) AS num, any_value(time) AS time
    FROM ${subquery(triples)} GROUP BY ${keys}`;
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
