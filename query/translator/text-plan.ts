// A result that is wanted as text can be put together from cached blocks: of the dictionary for its nodes, and of the
// tables for the patterns that follow its start. DuckDB still makes the text of every term.

import {
  dictionaryFiles,
  dictionaryRows,
  idsIn,
  list,
  mergeRanges,
  NULL,
  overlap,
  type Sql,
  sql,
  subquery,
  within,
} from "../../storage/index.ts";
import type { Expression, Join, Operation } from "../algebra.ts";
import { isVolatile, subexpressions, variablesOf } from "../algebra-walk.ts";
import { isNearestFilter } from "../distance-measures.ts";
import type { RowSyntax } from "../results/index.ts";
import type { Context } from "./context.ts";
import { decode } from "./decoding.ts";
import { startJoin } from "./join.ts";
import { finishJoin } from "./join-order.ts";
import { type LookUp, type LookUpPlan, onceABlock, planLookUps } from "./look-ups.ts";
import type { Found } from "./operand.ts";
import { outputTermOf } from "./output.ts";
import { keeping, orderBy, type Relation, termIn } from "./relation.ts";
import type { ReadablePairs } from "./stages.ts";
import { isStoredNode, type Term } from "./term.ts";

export interface TextRequest {
  variables: readonly string[];
  syntax: RowSyntax;
  /** How many bytes of blocks the cache holds. */
  capacity: number;
  /** Whether to read the blocks that are missing from it, for so many solutions. */
  admits(lookUps: readonly LookUp[], solutions: number): boolean;
}

/** How solutions that have started get their text. */
export interface Following {
  /** Afterwards every variable of the request has its text. */
  lookUps: readonly LookUp[];
  limit?: number;
}

export interface SqlPlan extends Following {
  /** Its columns are the ids of `ids`, then the text of `texts`. */
  start: Sql;
  ids: readonly string[];
  texts: readonly string[];
}

/** Starts from the pairs of a search, and so runs no SQL once its blocks are cached. */
export interface SearchPlan extends Following, Omit<Found, "pairs"> {
  /** How many pairs it was made for. */
  expected: number;
}

export type TextOutcome =
  | { kind: "solutions"; solutions: Relation }
  | { kind: "sql"; plan: SqlPlan }
  | {
      kind: "search";
      plan: SearchPlan;
      pairs: ReadablePairs;
      /** Nothing but the snapshot went into it. */
      isRepeatable: boolean;
    };

/** About what a node takes in a block. */
const BYTES_A_NODE = 80;

/** Gives the solutions instead where SQL had better write them. */
export async function translateToText(
  context: Context,
  operation: Operation,
  request: TextRequest,
): Promise<TextOutcome> {
  const plain = context.optimisations.idRanges && context.optimisations.planner ? plainJoinOf(operation) : undefined;
  if (!plain) return fromSolutions(context, await context.translate(operation), request);
  const { join } = await startJoin(context, plain.group, []);
  const fruitless = join.operands.find(({ found }) => found?.pairs.rows === 0)?.found;
  if (fruitless) return fromSearch(plain.group, fruitless, { lookUps: [] });
  const planned = await planLookUps(context, join, request.variables, request.syntax);
  const found = planned && searchThatStarts(planned, request);
  if (planned && (found || planned.lookUps.length > 0) && pays(context, request, planned)) {
    const { limit } = plain;
    if (found) return fromSearch(plain.group, found, { lookUps: withDecodings(context, planned, [], request), limit });
    const start = await finishJoin(context, planned.start);
    if (start.rows === 0) return { kind: "solutions", solutions: start };
    return { kind: "sql", plan: { ...(await planOf(context, start, planned, request)), limit } };
  }
  const joined = keeping(await finishJoin(context, join), variablesOf(plain.group));
  return fromSolutions(context, joined.rows === 0 ? joined : await context.translate(plain.around(joined)), request);
}

/** Undefined unless the pairs of one search hold all that the look-ups and the result want of the start. */
function searchThatStarts({ start, lookUps }: LookUpPlan, { variables }: TextRequest): Found | undefined {
  const [{ found, variables: own }, another] = start.operands;
  const wanted = [...variables, ...lookUps.flatMap(({ key, ids }) => [key, ...ids])];
  const isEnough = found && wanted.every((name) => found.columns.has(name) || !own.includes(name));
  return isEnough && !another && start.filters.length === 0 ? found : undefined;
}

function fromSearch({ inputs, filters }: Join, { pairs, ...found }: Found, following: Following): TextOutcome {
  const varies = (part: Expression) => part.kind === "exists" || (part.kind === "call" && part.name === "now");
  const isRepeatable =
    inputs.every(({ kind }) => kind === "triple") &&
    !filters.some((filter) => isVolatile(filter) || subexpressions(filter).some(varies));
  return { kind: "search", plan: { ...found, ...following, expected: pairs.rows }, pairs, isRepeatable };
}

/** The join that a query's solutions come straight from. */
function plainJoinOf(operation: Operation) {
  if (operation.kind !== "select" || operation.input.kind !== "join") return undefined;
  const { distinct, order, offset, limit, slicedPer } = operation;
  const group: Join = operation.input;
  if (distinct || order.length > 0 || offset > 0 || limit === 0 || slicedPer.length > 0) return undefined;
  const around = (relation: Relation): Operation => ({ ...operation, input: { kind: "table", relation } });
  return group.filters.some(isNearestFilter) ? undefined : { group, limit, around };
}

async function fromSolutions(context: Context, solutions: Relation, request: TextRequest): Promise<TextOutcome> {
  const { optimisations, thresholds } = context;
  const terms = request.variables.map((variable) => termIn(solutions, variable));
  const suits = optimisations.idRanges && terms.every(({ certain }) => certain) && terms.some(isEncoded);
  const isWorthIt =
    suits &&
    solutions.rows >= thresholds.manyNodeRows &&
    pays(context, request, { reached: solutions, lookUps: [], solutions: solutions.rows, bytes: 0 });
  return isWorthIt
    ? { kind: "sql", plan: await planOf(context, solutions, { lookUps: [], reached: solutions }, request) }
    : { kind: "solutions", solutions };
}

function isEncoded(term: Term): boolean {
  return isStoredNode(term) && !term.decoded;
}

/** Blocks that do not all fit the cache would be read again and again. */
function pays(
  context: Context,
  { variables, syntax, capacity, admits }: TextRequest,
  { reached, lookUps, solutions, bytes }: Omit<LookUpPlan, "start">,
): boolean {
  const nodes = variables.filter((variable) => isEncoded(termIn(reached, variable)));
  const decodings = nodes.map((variable) => dictionaryLookUp(context, variable, reached, syntax));
  const ids = idsIn(mergeRanges(decodings.flatMap(({ expected }) => expected)));
  return bytes + ids * BYTES_A_NODE <= capacity && admits([...lookUps, ...decodings], solutions);
}

async function planOf(
  context: Context,
  given: Relation,
  { lookUps: patterns, reached }: Pick<LookUpPlan, "lookUps" | "reached">,
  request: TextRequest,
) {
  const { variables, syntax } = request;
  const joinedOn = patterns.flatMap(({ key, ids }) => [key, ...ids]);
  const own = [...new Set([...joinedOn, ...variables])].filter((name) => termIn(given, name).kinds !== 0);
  const ids = own.filter((name) => joinedOn.includes(name) || isEncoded(termIn(given, name)));
  const texts = own.filter((name) => !ids.includes(name));
  const relation = await decode(context, given, texts);
  const columns = [
    ...ids.map((name) => sql`(${termIn(relation, name).id ?? NULL})::DOUBLE`),
    ...texts.map((name) => syntax.term(outputTermOf(termIn(relation, name)))),
  ];
  return {
    start: sql`SELECT ${list(columns)}\nFROM ${relation.from}${orderBy(relation.order)}`,
    ids,
    texts,
    lookUps: withDecodings(context, { lookUps: patterns, reached }, texts, request),
  };
}

/** The look-ups, then one in the dictionary for each variable that neither they nor the start give a text. */
function withDecodings(
  context: Context,
  { lookUps, reached }: Pick<LookUpPlan, "lookUps" | "reached">,
  texts: readonly string[],
  { variables, syntax }: TextRequest,
): LookUp[] {
  const written = [...texts, ...lookUps.flatMap((lookUp) => lookUp.texts)];
  const nodes = [...new Set(variables)].filter((name) => !written.includes(name));
  return [...lookUps, ...nodes.map((name) => dictionaryLookUp(context, name, reached, syntax))];
}

function dictionaryLookUp({ snapshot }: Context, key: string, known: Relation, syntax: RowSyntax): LookUp {
  const files = dictionaryFiles(snapshot);
  const text = syntax.term({ node: { text: sql`text`, mayBeBlank: true } });
  return {
    key,
    expected: termIn(known, key).ranges ?? [[0, snapshot.nextId]],
    ids: [],
    tests: [],
    texts: [key],
    isTotal: true,
    identify: onceABlock((keys) => {
      const paths = files.filter(({ ids }) => overlap(ids, keys)).map(({ path }) => path);
      return `${syntax.format} ${keys[0]} ${paths.join()}`;
    }),
    rowsOf: (keys) =>
      sql`SELECT id::DOUBLE, ${text} FROM ${subquery(dictionaryRows(snapshot, [keys]))} WHERE ${within(sql`id`, keys)}`,
  };
}
