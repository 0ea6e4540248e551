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
import type { Join, Operation } from "../algebra.ts";
import { variablesOf } from "../algebra-walk.ts";
import { isNearestFilter } from "../distance-measures.ts";
import type { RowSyntax } from "../results/index.ts";
import type { Context } from "./context.ts";
import { decode } from "./decoding.ts";
import { startJoin } from "./join.ts";
import { finishJoin } from "./join-order.ts";
import { type LookUp, type LookUpPlan, onceABlock, planLookUps } from "./look-ups.ts";
import { outputTermOf } from "./output.ts";
import { keeping, orderBy, type Relation, termIn } from "./relation.ts";
import { isStoredNode, type Term } from "./term.ts";

export interface TextRequest {
  variables: readonly string[];
  syntax: RowSyntax;
  /** How many bytes of blocks the cache holds. */
  capacity: number;
  /** Whether to read the blocks that are missing from it, for so many solutions. */
  admits(lookUps: readonly LookUp[], solutions: number): boolean;
}

export interface TextPlan {
  /** Its columns are the ids of `ids`, then the text of `texts`. */
  start: Sql;
  ids: readonly string[];
  texts: readonly string[];
  /** Afterwards every variable of the request has its text. */
  lookUps: readonly LookUp[];
  limit?: number;
}

/** About what a node takes in a block. */
const BYTES_A_NODE = 80;

/** Gives the solutions instead where SQL had better write them. */
export async function translateToText(
  context: Context,
  operation: Operation,
  request: TextRequest,
): Promise<{ plan: TextPlan } | { solutions: Relation }> {
  const plain = context.optimisations.idRanges && context.optimisations.planner ? plainJoinOf(operation) : undefined;
  if (!plain) return fromSolutions(context, await context.translate(operation), request);
  const { join } = await startJoin(context, plain.group, []);
  const planned = await planLookUps(context, join, request.variables, request.syntax);
  if (planned && planned.lookUps.length > 0 && pays(context, request, planned)) {
    const start = await finishJoin(context, planned.start);
    if (start.rows === 0) return { solutions: start };
    return { plan: { ...(await planOf(context, start, planned, request)), limit: plain.limit } };
  }
  const joined = keeping(await finishJoin(context, join), variablesOf(plain.group));
  return fromSolutions(context, joined.rows === 0 ? joined : await context.translate(plain.around(joined)), request);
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

async function fromSolutions(context: Context, solutions: Relation, request: TextRequest) {
  const { optimisations, thresholds } = context;
  const terms = request.variables.map((variable) => termIn(solutions, variable));
  const suits = optimisations.idRanges && terms.every(({ certain }) => certain) && terms.some(isEncoded);
  const isWorthIt =
    suits &&
    solutions.rows >= thresholds.manyNodeRows &&
    pays(context, request, { reached: solutions, lookUps: [], solutions: solutions.rows, bytes: 0 });
  return isWorthIt
    ? { plan: await planOf(context, solutions, { lookUps: [], reached: solutions }, request) }
    : { solutions };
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
  const written = [...texts, ...patterns.flatMap((lookUp) => lookUp.texts)];
  const nodes = [...new Set(variables)].filter((name) => !written.includes(name));
  return {
    start: sql`SELECT ${list(columns)}\nFROM ${relation.from}${orderBy(relation.order)}`,
    ids,
    texts,
    lookUps: [...patterns, ...nodes.map((name) => dictionaryLookUp(context, name, reached, syntax))],
  };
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
