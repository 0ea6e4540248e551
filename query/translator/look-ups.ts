// Once the index or one pattern has found some solutions, the rest of a query is often a star of patterns to follow
// from each. Ids are dense, so in a cached block of a pattern's table that is an array look-up, where SQL would read
// the block and build a hash table anew.

import { Kind } from "../../rdf/index.ts";
import { type IdRange, idsIn, list, NULL, type Sql, sql, subquery, within } from "../../storage/index.ts";
import type { Expression } from "../algebra.ts";
import { isVolatile, variablesIn } from "../algebra-walk.ts";
import { type Comparison, constantComparisonOf } from "../comparisons.ts";
import type { RowSyntax } from "../results/index.ts";
import type { Context } from "./context.ts";
import { type PendingJoin, planJoin } from "./join-order.ts";
import { keyTerm } from "./materialising.ts";
import { type Operand, operandOf, type PatternTable } from "./operand.ts";
import { outputTermOf } from "./output.ts";
import { ONE_SOLUTION, type Relation, termIn, withTerms } from "./relation.ts";
import { statementKey } from "./statement-key.ts";
import { EXACT_NUMBERS, isOnly, isStoredNode, kinds, LITERALS, type Term } from "./term.ts";

/** Joins each solution with the rows that have its id for `key`. */
export interface LookUp {
  key: string;
  /** The variables of the columns after the key. One that is bound already must have the same id. */
  ids: readonly string[];
  /** For each column after those, what its number must pass. */
  tests: readonly (readonly Comparison[])[];
  /** The variables of the last columns, which hold their text in the result's format. */
  texts: readonly string[];
  /** Where the keys are likely to lie. */
  expected: readonly IdRange[];
  /** Equal for two blocks of keys only if their rows are. */
  identify(keys: IdRange): string;
  /** Undefined if there are certainly none. */
  rowsOf(keys: IdRange): Sql | undefined;
  /** A key without a row means that the store is damaged. */
  isTotal?: boolean;
}

/** A string that is used again need not be hashed again. */
export function onceABlock(identify: LookUp["identify"]): LookUp["identify"] {
  const known = new Map<number, string>();
  return (keys) => known.get(keys[0]) ?? (known.set(keys[0], identify(keys)).get(keys[0]) as string);
}

export interface LookUpPlan {
  lookUps: LookUp[];
  /** What is left for SQL. */
  start: PendingJoin;
  /** An estimate of the start's. */
  solutions: number;
  /** The variables that the look-ups bind, as far as the zones tell where their ids lie. */
  reached: Relation;
  /** An estimate of the size of the blocks that they need. */
  bytes: number;
}

/** Parquet is about this many times smaller than text. */
const EXPANSION = 4;
const BYTES_A_KEY = 4;
const BYTES_A_ROW = 24;
/** Whole blocks of longer texts would take longer to make than the few that are wanted. */
const LONGEST_TEXTS = 256;

/** Undefined unless the join has a start, after which every pattern and filter can do without SQL. */
export async function planLookUps(
  context: Context,
  join: PendingJoin,
  outputs: readonly string[],
  syntax: RowSyntax,
): Promise<LookUpPlan | undefined> {
  const operands = await withStart(context, join);
  if (!operands) return undefined;
  const fixed = operands.filter((operand) => !operand.patterns);
  const isFixed = (name: string) => fixed.some(({ variables }) => variables.includes(name));
  const early = join.filters.filter((filter) => !isVolatile(filter) && variablesIn(filter).every(isFixed));
  const late = join.filters.filter((filter) => !early.includes(filter));
  const planner = new Planner(context.snapshot.nextId, operands, late, outputs, syntax);
  if (!planner.planAll()) return undefined;
  const { lookUps, reached, bytes } = planner;
  const isBound = (name: string) => join.operands.some(({ certain }) => certain.includes(name));
  const start = { ...join, operands: fixed, filters: early };
  return outputs.length > 0 && outputs.every(isBound)
    ? { lookUps, start, solutions: planJoin(start, fixed).rows, reached, bytes }
    : undefined;
}

/** The operands, of which those without patterns are the start: the index's answer, or else the best pattern. */
async function withStart({ thresholds }: Context, join: PendingJoin): Promise<Operand[] | undefined> {
  const { operands } = join;
  if (operands.some(({ rows, patterns, relation }) => rows === 0 || !(patterns ?? relation))) return undefined;
  if (operands.some(({ isFromIndex }) => isFromIndex)) return operands;
  if (operands.length < 2 || !operands.every(({ patterns }) => patterns)) return undefined;
  const { runs } = planJoin(join, operands);
  const [first] = runs[0];
  if (runs.length > 1 || planJoin(join, [first]).rows < thresholds.manyNodeRows) return undefined;
  const start = operandOf(await first.open());
  return start.rows > 0 ? [start, ...operands.filter((operand) => operand !== first)] : undefined;
}

class Planner {
  readonly lookUps: LookUp[] = [];
  reached: Relation;
  bytes = 0;
  readonly #everyNode: readonly IdRange[];
  readonly #outputs: readonly string[];
  readonly #syntax: RowSyntax;
  /** The variables of every pattern and of every other operand. */
  readonly #places: (readonly string[])[];
  #waiting: PatternTable[];
  #filters: readonly Expression[];

  constructor(
    nodeCount: number,
    operands: readonly Operand[],
    filters: readonly Expression[],
    outputs: readonly string[],
    syntax: RowSyntax,
  ) {
    this.#everyNode = [[0, nodeCount]];
    this.#outputs = outputs;
    this.#syntax = syntax;
    this.#filters = filters;
    this.#waiting = operands.flatMap((operand) => operand.patterns ?? []);
    this.#places = operands.flatMap(({ patterns, variables }) => patterns?.map((one) => one.variables) ?? [variables]);
    const fixed = operands.flatMap(({ relation, patterns }) => (relation && !patterns ? [...relation.terms] : []));
    // A variable that is no stored node everywhere stays unbound here, which rules out the patterns that name it.
    const isId = (name: string) => fixed.every(([other, term]) => other !== name || isStoredNode(term));
    const terms = fixed.map(([name, term]) => [name, isId(name) ? term : { ...term, id: undefined }] as const);
    this.reached = withTerms(ONE_SOLUTION, terms);
  }

  planAll(): boolean {
    while (this.#waiting.length > 0) {
      const ready = this.#waiting.filter((pattern) => this.#keyOf(pattern) !== undefined);
      const pattern = ready.find((one) => this.#narrows(one)) ?? ready[0];
      if (!pattern || !this.#add(pattern)) return false;
      this.#waiting = this.#waiting.filter((other) => other !== pattern);
    }
    return this.#filters.length === 0;
  }

  #keyOf({ keys }: PatternTable): string | undefined {
    return keys.find((key) => isStoredNode(termIn(this.reached, key)));
  }

  #narrows({ variables }: PatternTable): boolean {
    const unbound = variables.filter((name) => !this.reached.terms.has(name));
    return unbound.length === 0 || this.#filters.some((one) => variablesIn(one).some((name) => unbound.includes(name)));
  }

  #add(pattern: PatternTable): boolean {
    const key = this.#keyOf(pattern) ?? "";
    const whole = pattern.open();
    const others = [...whole.terms].filter(([name]) => name !== key);
    const isShared = (name: string) => this.#places.filter((variables) => variables.includes(name)).length > 1;
    const wanted = others.filter(([name]) => isShared(name) || this.#outputs.includes(name));
    const canBeId = ([name, term]: [string, Term]) =>
      isStoredNode(term) && (!this.reached.terms.has(name) || isStoredNode(termIn(this.reached, name)));
    const canBeText = ([name, term]: [string, Term]) =>
      !isShared(name) &&
      isOnly(term, LITERALS) &&
      term.lex !== undefined &&
      pattern.bytesARow * EXPANSION <= LONGEST_TEXTS;
    if (whole.rows === 0 || !wanted.every((entry) => canBeId(entry) || canBeText(entry))) return false;
    const [ids, texts] = [canBeId, canBeText].map((test) => wanted.filter(test).map(([name]) => name));
    const tested = others.flatMap(([name, term]) => this.#takeTests(name, term) ?? []);
    const select = (relation: Relation) => {
      const numbers = [key, ...ids].map((name) => termIn(relation, name).id);
      numbers.push(...tested.map(({ name }) => comparedNumberOf(termIn(relation, name))));
      const [id, ...rest] = numbers.map((number) => sql`(${number ?? NULL})::DOUBLE`);
      const columns = [id, ...rest, ...texts.map((name) => this.#syntax.term(outputTermOf(termIn(relation, name))))];
      return sql`SELECT ${list(columns)} FROM ${subquery(sql`FROM ${relation.from}`)}`;
    };
    const identity = statementKey([select(whole)]);
    const expected = termIn(this.reached, key).ranges ?? this.#everyNode;
    this.bytes += idsIn(expected) * BYTES_A_KEY;
    this.lookUps.push({
      key,
      expected,
      ids,
      texts,
      tests: tested.map(({ comparisons }) => comparisons),
      identify: onceABlock(([first]) => `${identity} ${first}`),
      rowsOf(keys) {
        const block = pattern.open(withTerms(ONE_SOLUTION, [[key, keyTerm(NULL, { ranges: [keys] })]]));
        return block.rows === 0
          ? undefined
          : sql`${select(block)} WHERE ${within(termIn(block, key).id ?? NULL, keys)}`;
      },
    });
    return this.#reach(pattern, ids, texts.length);
  }

  /** False if the zones leave nothing to find, which SQL then sees at once. */
  #reach(pattern: PatternTable, ids: readonly string[], textCount: number): boolean {
    const near = pattern.open(this.reached);
    this.bytes += near.rows * (BYTES_A_ROW + textCount * pattern.bytesARow * EXPANSION);
    const bound = ids.filter((name) => !this.reached.terms.has(name));
    this.reached = withTerms(
      this.reached,
      bound.map((name) => [name, termIn(near, name)]),
    );
    return near.rows > 0;
  }

  #takeTests(name: string, term: Term): { name: string; comparisons: Comparison[] } | undefined {
    const found = this.#filters.map((filter) => comparisonOn(name, term, filter));
    this.#filters = this.#filters.filter((_, at) => !found[at]);
    const comparisons = found.flatMap((comparison) => comparison ?? []);
    return comparisons.length > 0 ? { name, comparisons } : undefined;
  }
}

const COMPARED_AS_DOUBLES = EXACT_NUMBERS | kinds(Kind.double);

function comparedNumberOf({ num, time }: Term): Sql | undefined {
  return time ? sql`epoch_us(${time})` : num;
}

/** The filter as a test of `comparedNumberOf`, if that settles it for every value that the term can have. */
function comparisonOn(name: string, term: Term, filter: Expression): Comparison | undefined {
  const { subject, operator, constant } = constantComparisonOf(filter) ?? {};
  if (subject?.kind !== "variable" || subject.name !== name || !operator || !constant) return undefined;
  if (constant.kind === Kind.dateTime && term.kinds === kinds(Kind.dateTime)) {
    // A time too far off for a double to hold is rounded, but never across such a limit.
    const limit = Number(constant.micros);
    return Number.isSafeInteger(limit) ? { operator, limit } : undefined;
  }
  const areDoubles = isOnly(term, COMPARED_AS_DOUBLES) && (kinds(constant.kind) & COMPARED_AS_DOUBLES) !== 0;
  const areExact = !term.inexact && constant.exact !== false;
  return areDoubles && areExact && constant.number !== undefined ? { operator, limit: constant.number } : undefined;
}
