// Turns a join's triple patterns into operands, reading geometries by row id and through linking tables where it can.

import { Kind } from "../../rdf/index.ts";
import { type IdColumn, rowsIn, type TableFile, zonesIn } from "../../storage/index.ts";
import { type Expression, freshVariable, type Slot, type Triple, variable } from "../algebra.ts";
import { namesIn, slotsOf, subexpressions } from "../algebra-walk.ts";
import type { Context } from "./context.ts";
import { geometryFunctionOf } from "./functions/geometry.ts";
import { canLink, type LinkScan, linkTablesOf, scanLinks } from "./link-scan.ts";
import type { Operand, ZonedPattern } from "./operand.ts";
import type { Relation } from "./relation.ts";
import { findStars, type Star, scanStar } from "./star-scan.ts";
import { kinds, TIMES } from "./term.ts";
import { matchesOf, type Scan, scanTriple, subjectsIn, type Tables, tablesOf } from "./triple-scan.ts";

/** The footer would outweigh the rows of a smaller table. */
const FEWEST_ROWS_MEASURED = 4096;

/** The filters come back reading each geometry from its row id. */
export function patternOperands(context: Context, triples: readonly Triple[], given: readonly Expression[]) {
  const subjects = namesIn(triples.map((triple) => triple.subject));
  const isSubject = (slot: Slot) => slot.kind === "variable" && subjects.includes(slot.name);
  const scans: Scan[] = triples.map((triple) => ({ ...triple, objectIsNode: isSubject(triple.object) }));
  const geometries = scans.filter((scan) => holdsOnlyGeometries(context, scan));
  const others = scans.filter((scan) => !geometries.includes(scan));
  const operands: Operand[] = [];
  let filters = given;
  for (const scan of geometries) {
    const [name] = namesIn([scan.object]);
    const needsText = context.usage.needsLexicalForm(name);
    if (needsText && !filters.some((filter) => geometryArguments(filter).includes(name))) {
      others.push(scan);
      continue;
    }
    // The text of a geometry is large, so it is fetched last, for the solutions that are left.
    const handle = needsText ? freshVariable(name) : name;
    const geometry = { ...scan, object: variable(handle), handleOnly: true, rowVariable: freshVariable("row") };
    const at = others.findIndex((link) => canLink(context, { link, geometry }));
    operands.push(geometryOperand(context, geometry, at < 0 ? undefined : others.splice(at, 1)[0]));
    if (!needsText) continue;
    filters = filters.map((filter) => withGeometryArgument(filter, name, handle));
    operands.push(scanOperand(context, { ...scan, rowVariable: geometry.rowVariable }));
  }
  const stars = findStars(context, others);
  const single = others.filter((scan) => !stars.flat().some((arm) => arm.scan === scan));
  const thematic = [
    ...single.map((scan) => scanOperand(context, scan)),
    ...stars.map((star) => starOperand(context, star)),
  ];
  return { operands: [...thematic, ...operands], filters };
}

function holdsOnlyGeometries(context: Context, scan: Scan): boolean {
  if (scan.predicate.kind !== "constant" || scan.object.kind !== "variable") return false;
  const { statistics } = tablesOf(context, scan);
  return statistics.length === 1 && statistics[0].kind === Kind.geometry;
}

function geometryArguments(filter: Expression): string[] {
  return subexpressions(filter).flatMap((part) => {
    const parameters = part.kind === "call" ? geometryFunctionOf(part.name)?.parameters : undefined;
    return part.kind === "call" ? namesIn(part.args.filter((_, at) => parameters?.[at] === "geometry")) : [];
  });
}

function withGeometryArgument(expression: Expression, name: string, handle: string): Expression {
  if (expression.kind !== "call") return expression;
  const parameters = geometryFunctionOf(expression.name)?.parameters;
  const args = expression.args.map((argument, at) =>
    argument.kind === "variable" && argument.name === name && parameters?.[at] === "geometry"
      ? variable(handle)
      : withGeometryArgument(argument, name, handle),
  );
  return { ...expression, args };
}

function variablesOfScans(...scans: Scan[]): string[] {
  return [
    ...new Set(scans.flatMap((scan) => [...namesIn(slotsOf(scan)), ...(scan.rowVariable ? [scan.rowVariable] : [])])),
  ];
}

function scanOperand(context: Context, scan: Scan): Operand {
  const tables = tablesOf(context, scan);
  const variables = variablesOfScans(scan);
  const [subject, object] = [scan.subject, scan.object].map((slot) => namesIn([slot])[0]);
  const values = tables.statistics.reduce((sum, part) => sum + part.values, 0);
  const keys = [subject, scan.rowVariable].flatMap((key) => key ?? []);
  const open = (known?: Relation) => scanTriple(context, scan, known);
  const files = (tables.predicates ?? []).flatMap((id) => context.snapshot.tripleFiles(id));
  return {
    variables,
    certain: variables,
    rows: matchesOf(context, scan, tables),
    distinctOf: (name) =>
      name === subject ? subjectsIn(tables) : name === object || name === scan.rowVariable ? values : 1,
    tables: { rows: tables.rows, files: tables.files, keys },
    looksUp: subject !== undefined && tables.predicates ? object : undefined,
    times: object !== undefined && tables.statistics.every(({ kind }) => kinds(kind) & TIMES) ? [object] : [],
    mentions: mentionsIn(scan),
    zoned: tables.predicates ? [zonedScan(context, scan, tables)] : [],
    patterns: tables.predicates && [{ variables, keys, bytesARow: bytesARow(files), open }],
    open,
  };
}

/** A property table's bytes count for each of its members, which errs on the safe side. */
function bytesARow(files: readonly TableFile[]): number {
  const rows = Math.max(rowsIn(files), FEWEST_ROWS_MEASURED);
  return files.reduce((sum, { bytes }) => sum + bytes, 0) / rows;
}

function mentionsIn(scan: Scan): string[] {
  return namesIn(slotsOf(scan).filter((slot) => !(scan.handleOnly && slot === scan.object)));
}

function idColumns(...slots: [Slot | undefined, IdColumn][]): ZonedPattern["ids"] {
  return slots.flatMap(([slot, column]) => (slot?.kind === "variable" ? [[slot.name, column] as const] : []));
}

function zonedScan({ snapshot }: Context, scan: Scan, { predicates = [], statistics }: Tables): ZonedPattern {
  const object = statistics.every(({ kind }) => kind === Kind.iri) ? scan.object : undefined;
  const row = scan.rowVariable === undefined ? undefined : variable(scan.rowVariable);
  return {
    zones: () => zonesIn([...new Set(predicates.flatMap((id) => snapshot.tripleFiles(id)))]),
    ids: idColumns([scan.subject, "s"], [object, "o"], [row, "rid"]),
    value: namesIn([scan.object])[0],
  };
}

function starOperand(context: Context, star: Star): Operand {
  const arms = star.map(({ scan }) => scanOperand(context, scan));
  const variables = [...new Set(arms.flatMap((arm) => arm.variables))];
  const rows = Math.min(...arms.map((arm) => arm.rows));
  return {
    variables,
    certain: variables,
    rows,
    distinctOf: (name) => arms.find((arm) => arm.variables.includes(name))?.distinctOf(name),
    tables: arms[0].tables,
    times: arms.flatMap((arm) => arm.times ?? []),
    zoned: arms.flatMap((arm) => arm.zoned ?? []),
    patterns: arms.flatMap((arm) => arm.patterns ?? []),
    open: (known) => scanStar(context, star, rows, known),
  };
}

export function geometryOperand(
  context: Context,
  geometry: Scan & { rowVariable: string },
  link: Scan | undefined,
): Operand {
  const { predicates = [], rows: indexed } = tablesOf(context, geometry);
  const operand = link ? linkOperand(context, { link, geometry }) : scanOperand(context, geometry);
  const [name] = namesIn([geometry.object]);
  return {
    ...operand,
    looksUp: undefined,
    geometry: { variable: name, key: geometry.rowVariable, predicates, indexed },
  };
}

function linkOperand(context: Context, scan: LinkScan): Operand {
  const { link, geometry } = scan;
  const { rows: linked, files } = linkTablesOf(context, scan);
  const share = (part: Scan) => matchesOf(context, part) / Math.max(1, tablesOf(context, part).rows);
  const expected = linked * Math.min(share(link), share(geometry));
  const rows = expected > 0 ? Math.max(1, expected) : 0;
  const variables = variablesOfScans(link, geometry);
  const keys = [...namesIn([link.subject]), geometry.rowVariable ?? ""];
  const open = (known?: Relation) => scanLinks(context, scan, rows, known);
  const graphs = namesIn([link.graph, geometry.graph].flatMap((graph) => graph ?? []));
  return {
    variables,
    certain: variables,
    rows,
    distinctOf: (name) => (graphs.includes(name) ? 1 : linked),
    tables: { rows: linked, files: files.length, keys },
    mentions: [link, geometry].flatMap(mentionsIn),
    zoned: [
      zonedScan(context, geometry, tablesOf(context, geometry)),
      {
        zones: () => zonesIn(files),
        ids: idColumns([link.subject, "s"], [link.object, "o"], [variable(geometry.rowVariable ?? ""), "geometry_rid"]),
      },
    ],
    patterns: [{ variables, keys, bytesARow: bytesARow(files), open }],
    open,
  };
}
