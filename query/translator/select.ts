import { list, type Sql, sql, subquery } from "../../storage/index.ts";
import type { Select } from "../algebra.ts";
import { isVolatile, variablesIn } from "../algebra-walk.ts";
import type { Context } from "./context.ts";
import { noted } from "./distribution/steps.ts";
import { translateExpression } from "./expressions.ts";
import { distinctOn } from "./grouping-terms.ts";
import { sortKeysOf } from "./ordering.ts";
import {
  keeping,
  liveColumns,
  NO_SOLUTION,
  orderBy,
  Projection,
  type Relation,
  selectList,
  termIn,
} from "./relation.ts";
import { Scope } from "./scope.ts";
import { nearestSolutions } from "./spatial-ordering.ts";
import { identityOf } from "./term.ts";

export async function translateSelect(context: Context, select: Select): Promise<Relation> {
  if (select.limit === 0) return NO_SOLUTION;
  const { variables, order } = select;
  const input = (await nearestSolutions(context, select)) ?? (await context.translate(select.input));
  if (!select.distinct) return sliced(keeping(await sorted(context, input, select), variables), select);
  const sortsByOutput = order.every(
    ({ expression }) => !isVolatile(expression) && variablesIn(expression).every((name) => variables.includes(name)),
  );
  if (sortsByOutput && (order.length > 0 || !input.order)) {
    return sliced(await sorted(context, distinctOn(context.names, input, variables), select), select);
  }
  const ordered = await sorted(context, input, select);
  const projection = new Projection(context.names);
  const position = projection.column("position", sql`row_number() OVER (${orderBy(ordered.order)})`);
  const positioned = { ...ordered, from: projection.addedTo(ordered.from) };
  return sliced(distinctOn(context.names, positioned, variables, position), select);
}

/** Only notes the order. Sorting is left to a LIMIT or to the end, as joins would undo it. */
async function sorted(context: Context, input: Relation, { order }: Select): Promise<Relation> {
  if (order.length === 0) return input;
  const scope = new Scope(context, input);
  const projection = new Projection(context.names);
  const keys = order.flatMap(({ expression, descending }) =>
    sortKeysOf(scope, translateExpression(scope, expression)).map((key) => ({
      column: key.kind === "name" ? key : projection.column("order", key),
      descending,
    })),
  );
  const relation = await scope.finish();
  if (relation.rows === 0) return relation;
  return {
    ...keeping(relation, input.terms.keys()),
    from: projection.addedTo(relation.from),
    order: keys,
    isTable: false,
  };
}

function sliced(relation: Relation, { offset, limit, slicedPer }: Select): Relation {
  if (relation.rows === 0 || (offset === 0 && limit === undefined)) return relation;
  const rows = sql`SELECT ${selectList(liveColumns(relation))}\nFROM ${relation.from}`;
  const partition = slicedPer.flatMap((variable) => identityOf(termIn(relation, variable)));
  if (partition.length > 0) {
    const position = sql`row_number() OVER (PARTITION BY ${list(partition)}${orderBy(relation.order)})`;
    const range: Sql = limit === undefined ? sql`> ${offset}` : sql`BETWEEN ${offset + 1} AND ${offset + limit}`;
    return { ...relation, from: subquery(sql`${rows}\nQUALIFY ${position} ${range}`), isTable: false };
  }
  const slice = sql`${limit === undefined ? sql`` : sql` LIMIT ${limit}`}${offset > 0 ? sql` OFFSET ${offset}` : sql``}`;
  const from = subquery(sql`${rows}${orderBy(relation.order)}${slice}`);
  const count = offset + (limit ?? Number.POSITIVE_INFINITY);
  if (Number.isSafeInteger(count)) noted(from, { kind: "slice", input: relation, count });
  return { ...relation, from, rows: Math.min(relation.rows, limit ?? relation.rows), isTable: false };
}
