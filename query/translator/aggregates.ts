// https://www.w3.org/TR/sparql11-query/#aggregateAlgebra

import { GEOMETRY_AGGREGATES } from "../../geometry/index.ts";
import { Kind } from "../../rdf/index.ts";
import { and, isConstant, list, NULL, not, type Sql, sql, TRUE, toSql, when } from "../../storage/index.ts";
import type { Aggregate, Group } from "../algebra.ts";
import { ProgramInputs, resultColumns, titleOf } from "./computing.ts";
import type { Context } from "./context.ts";
import { lookUp } from "./decoding.ts";
import { mergeable, mergedBy, mergedCount, mergedList } from "./distribution/merges.ts";
import { programOf, translateExpression } from "./expressions.ts";
import { divide } from "./functions/arithmetic.ts";
import { lexicalFormOf } from "./functions/terms.ts";
import { Grouping, groupCount } from "./grouping-terms.ts";
import { NUMBER_KINDS, type NumberKind, numberAs, numberTerm, smallInteger, stringTerm } from "./literals.ts";
import { materialise } from "./materialising.ts";
import { sortKeysOf } from "./ordering.ts";
import {
  filtered,
  keeping,
  NO_SOLUTION,
  ONE_SOLUTION,
  orderBy,
  Projection,
  type Relation,
  type SortKey,
} from "./relation.ts";
import { Scope } from "./scope.ts";
import type { Program } from "./stages.ts";
import {
  hasKind,
  identityOf,
  isBound,
  isOnly,
  kinds,
  mapFields,
  NUMBERS,
  type Term,
  TIMES,
  UNBOUND,
  WITH_NUM,
} from "./term.ts";
import { choose } from "./term-merging.ts";

/** What an aggregate is translated with. */
interface Site {
  /** Over the rows before grouping. */
  scope: Scope;
  grouping: Grouping;
  /** Which rows take part: with DISTINCT, the first of each value. */
  included: Sql;
  order?: readonly SortKey[];
  separator?: string;
}

/** An aggregate's value, in the scope of the groups. */
type Result = (groups: Scope) => Term;

function over(site: Site, aggregate: Sql, condition: Sql = TRUE): Sql {
  const filter = and(site.included, condition);
  return isConstant(filter, true) ? aggregate : sql`${aggregate} FILTER (${filter})`;
}

function countOf(site: Site, condition: Sql): Sql {
  return site.grouping.column("count", mergedCount(over(site, sql`count(*)`, condition)));
}

/** Ten thousand million numbers within these bounds cannot overflow. */
const SAFE_TO_ADD = { [Kind.integer]: 10n ** 28n, [Kind.decimal]: 10n ** 10n };

function totalOf(site: Site, kind: NumberKind, term: Term): Sql {
  const value = numberAs(kind, term);
  const column = (aggregate: Sql, condition?: Sql) =>
    site.grouping.column("sum", mergedBy(sql`sum`, over(site, aggregate, condition)));
  if (kind === Kind.double) return column(sql`sum(${value})`);
  if (kind === Kind.float) return sql`to_float(${column(sql`sum(${value})`)})`;
  if (kind === Kind.integer && !term.inexact) return column(sql`sum((${value})::BIGINT)`);
  // An overflow within an aggregate would fail the whole query, so the largest numbers are added afterwards.
  const isSafe = sql`${value} BETWEEN ${-SAFE_TO_ADD[kind]} AND ${SAFE_TO_ADD[kind]}`;
  const safe = column(sql`sum(${value})`, isSafe);
  const large = site.grouping.column("sum", mergedList(over(site, sql`list(${value})`, not(isSafe))));
  return sql`TRY(list_reduce(list_prepend(coalesce(${safe}, 0), ${large}), lambda a, b: a + b))`;
}

/** The sum has the most general kind among its numbers, and anything else among them is an error. */
function sumOf(site: Site, term: Term, count: Sql): Term {
  const present = NUMBER_KINDS.filter((kind) => term.kinds & kinds(kind));
  const sums = present.map((kind): [Sql, Term] => {
    const value = numberAs(kind, term);
    const total = totalOf(site, kind, term);
    const fits = site.grouping.column("count", mergedCount(over(site, sql`count(${value})`)));
    return [sql`${fits} = ${count}`, numberTerm(kind, total)];
  });
  const numbers = isOnly(term, NUMBERS) && term.certain ? count : countOf(site, hasKind(term, NUMBERS));
  return choose([[sql`${count} = 0`, smallInteger(toSql(0), true)], [sql`${numbers} <> ${count}`, UNBOUND], ...sums]);
}

function extreme(site: Site, term: Term, keys: readonly Sql[], descending: boolean): Result {
  const firstBy = (field: Sql, columns: readonly Sql[]) =>
    sql`first(${field}${orderBy(columns.map((column) => ({ column, descending })))})`;
  const first = (field: Sql): Sql =>
    mergeable(over(site, firstBy(field, keys), isBound(term)), (partial) => {
      const [value, ...ranks] = [field, ...keys].map((part) => partial(first(part)));
      return sql`${firstBy(value, ranks)} FILTER (${partial(over(site, sql`count(*)`, isBound(term)))} > 0)`;
    });
  const native = term.value ?? (isOnly(term, WITH_NUM) ? term.num : isOnly(term, TIMES) ? term.time : undefined);
  const isPlain = native && !term.kind && term.type?.kind === "value" && (term.value || !term.inexact);
  const bestBy = (field: Sql, rank: Sql) => sql`${descending ? sql`arg_max` : sql`arg_min`}(${field}, ${rank})`;
  const quick = (field: Sql): Sql =>
    mergeable(over(site, bestBy(field, native ?? NULL)), (partial) =>
      bestBy(partial(quick(field)), partial(quick(native ?? NULL))),
    );
  const picked = mapFields(term, (field, role) =>
    role === "type" && field.kind === "value" ? field : isPlain ? quick(field) : first(field),
  );
  const result = site.grouping.term("extreme", { ...picked, certain: false, constant: undefined, distinct: undefined });
  return () => result;
}

const AGGREGATES: Record<string, (site: Site, term: Term) => Result> = {
  sum(site, term) {
    const sum = sumOf(site, term, countOf(site, TRUE));
    return () => sum;
  },
  avg(site, term) {
    const count = countOf(site, TRUE);
    const sum = sumOf(site, term, count);
    return (groups) => {
      const mean = divide(groups.inColumns(sum), smallInteger(count, true));
      return choose([
        [sql`${count} = 0`, smallInteger(toSql(0), true)],
        [TRUE, groups.inColumns(mean)],
      ]);
    };
  },
  min: (site, term) => extreme(site, term, sortKeysOf(site.scope, term), false),
  max: (site, term) => extreme(site, term, sortKeysOf(site.scope, term), true),
  sample: (site, term) => extreme(site, term, identityOf(term), false),
  group_concat(site, term) {
    const text = lexicalFormOf(site.scope, term);
    const joined = over(site, sql`string_agg(${text}::VARCHAR, ${site.separator ?? " "}${orderBy(site.order)})`);
    const isWhole = sql`${over(site, sql`count(${text})`)} = ${over(site, sql`count(*)`)}`;
    const result = site.grouping.column("joined", when(isWhole, sql`coalesce(${joined}, '')`));
    return () => stringTerm(result);
  },
};

function countDistinct(grouping: Grouping, terms: readonly Term[], condition: Sql): Result {
  const identity = terms.flatMap(identityOf);
  // A row is never NULL, so solutions count even where they bind nothing.
  const isNeverNull = !isConstant(condition, true) || terms.every((term) => term.certain);
  const counted = identity.length === 1 && isNeverNull ? identity[0] : sql`row(${list([TRUE, ...identity])})`;
  const count = grouping.column("count", mergedCount(sql`count(DISTINCT ${counted}) FILTER (${condition})`, identity));
  return () => smallInteger(count, true);
}

/** The solutions of one GROUP BY, before they are grouped. */
class Groups {
  readonly scope: Scope;
  readonly grouping: Grouping;
  readonly #order: readonly SortKey[] | undefined;
  /** Spatial aggregates, which the workers compute for each group number. */
  readonly spatial: { inputs: ProgramInputs; included: Sql; projection: Projection; key: Sql }[] = [];
  #number: Sql | undefined;

  constructor(context: Context, input: Relation) {
    this.scope = new Scope(context, input);
    this.grouping = new Grouping(context.names);
    this.#order = input.order;
  }

  get number(): Sql | undefined {
    return this.#number;
  }

  translate(aggregate: Aggregate): Result {
    const { scope, grouping } = this;
    if (GEOMETRY_AGGREGATES.has(aggregate.name)) return this.#spatial(aggregate);
    const terms = aggregate.args.map((argument) =>
      scope.inColumns(scope.identified(translateExpression(scope, argument))),
    );
    if (aggregate.name === "count-solutions") return countDistinct(grouping, terms, TRUE);
    if (aggregate.name === "count" && aggregate.distinct) return countDistinct(grouping, terms, isBound(terms[0]));
    const site = {
      scope,
      grouping,
      included: this.#included(aggregate, terms),
      order: this.#order,
      separator: aggregate.separator,
    };
    if (aggregate.name !== "count") return AGGREGATES[aggregate.name](site, terms[0]);
    const count = countOf(site, terms.length > 0 ? isBound(terms[0]) : TRUE);
    return () => smallInteger(count, true);
  }

  #included({ distinct, name }: Aggregate, terms: readonly Term[]): Sql {
    if (!distinct || ["min", "max", "sample"].includes(name)) return TRUE;
    const partition = [...this.grouping.keys, ...terms.flatMap(identityOf)];
    const window = sql`${partition.length > 0 ? sql`PARTITION BY ${list(partition)}` : sql``}${orderBy(this.#order)}`;
    return this.scope.inColumns({ ...UNBOUND, value: sql`row_number() OVER (${window}) = 1` }).value as Sql;
  }

  #spatial(aggregate: Aggregate): Result {
    const { scope, grouping } = this;
    const terms: Term[] = [];
    const program: Program = {
      kind: "call",
      name: aggregate.name,
      args: aggregate.args.map((one) => programOf(scope, one, terms)),
    };
    const inputs = new ProgramInputs(scope, program, terms);
    const included = this.#included(
      aggregate,
      terms.map((term) => scope.identified(term)),
    );
    const numbering =
      grouping.keys.length > 0 ? sql`dense_rank() OVER (ORDER BY ${list(grouping.keys)})` : sql`1::BIGINT`;
    this.#number ??= scope.inColumns({ ...UNBOUND, value: numbering }).value;
    const projection = new Projection(scope.context.names);
    const { key, term } = resultColumns(projection, { kinds: kinds(Kind.geometry) });
    this.spatial.push({ inputs, included, projection, key });
    return () => term;
  }
}

export async function translateGroup(
  context: Context,
  { input: operation, keys, aggregates }: Group,
): Promise<Relation> {
  const input = await context.translate(operation);
  const groups = new Groups(context, input);
  const { scope, grouping, spatial } = groups;
  const terms = new Map(keys.map((variable) => [variable, grouping.key(variable, scope.term(variable))]));
  const results = aggregates.map((aggregate) => groups.translate(aggregate));
  const finished = await scope.finish();
  const rows =
    spatial.length > 0 ? await materialise(context, "Solutions to aggregate geometries of", finished) : finished;
  if (rows.rows === 0) return keys.length > 0 ? NO_SOLUTION : emptyGroup(context, aggregates);
  const number = groups.number ? grouping.column("group", sql`any_value(${groups.number})`) : NULL;
  const count = groupCount(rows, keys);
  let grouped: Relation = { from: grouping.groups(rows.from, count, keys.length === 0), terms, rows: count };
  for (const { inputs, included, projection, key } of spatial) {
    const computation = inputs.over(filtered(rows, included).from, groups.number ?? NULL, true);
    const { table } = await context.stages.compute(titleOf(inputs.program), computation);
    grouped = lookUp(grouped, projection.over(table), 0, sql`${key} = ${number}`);
  }
  const after = new Scope(context, grouped);
  for (const [at, { variable }] of aggregates.entries()) after.bind(variable, results[at](after));
  return keeping(await after.finish(), [...keys, ...aggregates.map(({ variable }) => variable)]);
}

/** The one group of a query without GROUP BY, when there is no solution to put in it. */
function emptyGroup(context: Context, aggregates: readonly Aggregate[]): Promise<Relation> {
  const zero = smallInteger(toSql(0), true);
  const empty: Record<string, Term> = {
    count: zero,
    "count-solutions": zero,
    sum: zero,
    avg: zero,
    group_concat: stringTerm(toSql("")),
  };
  const scope = new Scope(context, ONE_SOLUTION);
  for (const { variable, name } of aggregates) scope.bind(variable, empty[name] ?? UNBOUND);
  return scope.finish();
}
