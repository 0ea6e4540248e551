// https://www.w3.org/TR/sparql11-query/#PropertyPathPatterns , as a recursive query from whichever end is known.
import { and, not, sql, subquery } from "../../storage/index.ts";
import {
  freshVariable,
  join,
  type Operation,
  type Path,
  type Slot,
  select,
  type Triple,
  triple,
  union,
  variable,
} from "../algebra.ts";
import { namesIn, slotsOf } from "../algebra-walk.ts";
import type { Context } from "./context.ts";
import { distinctOn } from "./grouping-terms.ts";
import { innerJoin, sameBound } from "./joins.ts";
import { materialise } from "./materialising.ts";
import type { Operand } from "./operand.ts";
import { filtered, NO_SOLUTION, type Relation, renamed, selectList, termIn, withTerms } from "./relation.ts";
import { translateSeeded } from "./seeding.ts";
import { bindSlots } from "./slots.ts";
import { isBound, LITERALS, type Term } from "./term.ts";
import { aliased, align, unionOf } from "./unions.ts";

const GUESSED_REACH = 20;

export function pathOperand(context: Context, path: Path, siblings: readonly Triple[]): Operand {
  const variables = [...new Set(namesIn(slotsOf(path)))];
  const ends = namesIn([path.subject, path.object]);
  const nodes = context.snapshot.nextId;
  return {
    variables,
    certain: variables,
    rows: ends.length < 2 ? GUESSED_REACH : nodes * GUESSED_REACH,
    distinctOf: () => (ends.length < 2 ? GUESSED_REACH : nodes),
    startsFrom: ends.length === 2 ? ends : undefined,
    open: async (known) => translatePath(context, path, siblings, known && (await withSureEnds(context, known, ends))),
  };
}

/** What BIND or OPTIONAL might have left unbound is a place to start from, if it turns out that they never did. */
async function withSureEnds(context: Context, known: Relation, ends: readonly string[]): Promise<Relation> {
  if (ends.length < 2 || ends.some((name) => termIn(known, name).certain)) return known;
  for (const name of ends.filter((end) => termIn(known, end).kinds !== 0)) {
    const term = termIn(known, name);
    const unbound = await materialise(context, `Solutions without ?${name}`, filtered(known, not(isBound(term))));
    if (unbound.rows === 0) return withTerms(known, [[name, { ...term, certain: true }]]);
  }
  return known;
}

async function translatePath(
  context: Context,
  path: Path,
  siblings: readonly Triple[],
  known?: Relation,
): Promise<Relation> {
  const rank = (end: Slot) =>
    end.kind === "constant" ? 2 : Number(known !== undefined && termIn(known, end.name).certain);
  const isForward = rank(path.subject) >= rank(path.object);
  const [origin, target] = isForward ? [path.subject, path.object] : [path.object, path.subject];
  const [near, far] = isForward ? [path.from, path.to] : [path.to, path.from];
  const graph = namesIn(path.graph ? [path.graph] : []);
  const isFree = rank(origin) === 0;
  const starts =
    isFree && !path.allowsZero
      ? undefined
      : await context.translate(startsOf(context, path, origin, near, siblings, isFree ? undefined : known));
  const walks = await walksFrom(context, path, starts, { near, far, graph });
  if (walks.rows === 0) return walks;
  const slots: [Slot, Term][] = [
    [target, termIn(walks, far)],
    ...graph.map((name): [Slot, Term] => [variable(name), termIn(walks, name)]),
  ];
  // A closure starts only from its constant, whereas a single step is merely narrowed down by it.
  if (origin.kind === "variable" || !path.repeats) slots.unshift([origin, termIn(walks, near)]);
  return bindSlots(context, walks.from, walks.rows, slots);
}

/** The variables of a path's step at the end that walks start from and at the other, and that of its graph if any. */
interface Ends {
  near: string;
  far: string;
  graph: string[];
}

/** Without `starts`, walks start anywhere. */
async function walksFrom(context: Context, path: Path, starts: Relation | undefined, ends: Ends): Promise<Relation> {
  const { near, far, graph } = ends;
  const origins = starts && path.allowsZero ? renamed(starts, context.names) : NO_SOLUTION;
  const noStep = withTerms(origins, [[far, termIn(origins, near)]]);
  if (!path.repeats) {
    const oneStep = await translateSeeded(context, path.step, starts);
    return distinctOn(context.names, unionOf(context, [noStep, oneStep]), [near, far, ...graph]);
  }
  const all = await context.translate(path.step);
  const steps = all.rows <= context.thresholds.fewSteps ? await materialise(context, "Steps of a path", all) : all;
  if (path.allowsZero) return closure(context, noStep, steps, ends);
  const firstSteps = renamed(steps, context.names);
  return closure(context, starts ? await innerJoin(context, starts, firstSteps) : firstSteps, steps, ends);
}

/** Binds `near` to each node that walks start at, in each graph. */
function startsOf(
  context: Context,
  path: Path,
  origin: Slot,
  near: string,
  siblings: readonly Triple[],
  known?: Relation,
): Operation {
  const graphs: Operation[] = path.graph?.kind === "variable" ? [{ kind: "graphs", graph: path.graph }] : [];
  if (origin.kind === "constant")
    return join([{ kind: "values", variables: [near], rows: [[origin.term]] }, ...graphs]);
  const any = () => variable(freshVariable("any"));
  const occurrences = [
    triple(variable(near), any(), any(), path.graph),
    triple(any(), any(), variable(near), path.graph),
  ];
  const distinct = (input: Operation) =>
    select(input, [near, ...namesIn(graphs.length > 0 && path.graph ? [path.graph] : [])], { distinct: true });
  if (!known) return distinct(union(occurrences));
  const values = distinctOn(context.names, known, [origin.name]);
  const given: Operation = {
    kind: "table",
    relation: { ...values, terms: new Map([[near, termIn(values, origin.name)]]) },
  };
  const matchesInGraph = (sibling: Triple) =>
    JSON.stringify(sibling.graph) === JSON.stringify(path.graph) &&
    namesIn([sibling.subject, sibling.object]).includes(origin.name);
  // A walk of no steps starts only at what the graph holds, which a sibling pattern may see to already.
  if (!path.allowsZero || siblings.some(matchesInGraph)) return join([given, ...graphs]);
  return distinct(union(occurrences.map((occurrence) => join([given, occurrence]))));
}

/** `first` and all that more steps lead to, each pair of ends once. */
function closure(context: Context, first: Relation, steps: Relation, { near, far, graph }: Ends): Relation {
  const ends = [near, far, ...graph];
  if (first.rows === 0 || steps.rows === 0) return distinctOn(context.names, first, ends);
  const carried = align(context.names, [near, ...graph], [(name) => termIn(first, name)]);
  const reached = align(context.names, [far], [(name) => termIn(first, name), (name) => termIn(steps, name)]);
  const terms = new Map([...carried.terms, ...reached.terms]);
  const term = (name: string) => terms.get(name) as Term;
  const walks = context.names.next("walks");
  const continues = and(
    sameBound(term(far), termIn(steps, near)),
    ...graph.map((name) => sameBound(term(name), termIn(steps, name))),
  );
  const query = sql`WITH RECURSIVE ${walks} AS ${subquery(sql`
    SELECT ${aliased([...carried.values[0], ...reached.values[0]], [...carried.columns, ...reached.columns])}
    FROM ${first.from}
    UNION
    SELECT ${selectList([...carried.columns, ...reached.values[1]])}
    FROM ${steps.from} JOIN ${walks} ON ${continues}`)}
    FROM ${walks}`;
  const relation = { from: subquery(query), terms, rows: first.rows * GUESSED_REACH };
  // UNION compares whole rows, which for literals and foreign nodes hold more than identifies them.
  return ends.some((name) => term(name).kinds & LITERALS || term(name).foreign)
    ? distinctOn(context.names, relation, ends)
    : relation;
}
