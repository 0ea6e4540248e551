// Evaluates a program on a worker. Any error in a row leaves that row without a result.
import {
  GEOMETRY_AGGREGATES,
  type Geometry,
  GeometryError,
  type GeometryValue,
  parseGeometry,
  serializeGeometry,
  type ValueType,
} from "../../geometry/index.ts";
import { Kind, literalValue, XSD } from "../../rdf/index.ts";
import {
  BUILT_INS,
  geometryFunctionOf,
  isGeometryType,
  NODE_TYPE,
  type PlainTerm,
  type Program,
} from "../translator/index.ts";

/** Geometries stay binary from one call to the next. */
export type Datum = PlainTerm | Geometry | undefined;

type Row = readonly Datum[];
type Evaluator<T> = (inputs: Row) => T | undefined;

export function isGeometry(datum: Datum): datum is Geometry {
  return datum !== undefined && "wkb" in datum;
}

function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof GeometryError) return undefined;
    throw error;
  }
}

export function asTerm(datum: Datum): PlainTerm | undefined {
  return isGeometry(datum) ? orUndefined(() => ({ lex: serializeGeometry(datum), type: datum.datatype })) : datum;
}

function asArgument(datum: Datum, type: ValueType): GeometryValue | undefined {
  if (datum === undefined || isGeometry(datum)) return type === "geometry" ? datum : undefined;
  if (type === "geometry")
    return isGeometryType(datum.type) ? orUndefined(() => parseGeometry(datum.lex, datum.type)) : undefined;
  if (type === "anyURI" || type === "string") {
    return datum.type === NODE_TYPE || datum.type === XSD.anyURI || datum.type === XSD.string ? datum.lex : undefined;
  }
  const { kind, number } = literalValue(datum.lex, datum.type);
  if (type === "boolean" || kind === Kind.boolean)
    return type === "boolean" && kind === Kind.boolean ? number === 1 : undefined;
  return type === "integer" && !Number.isInteger(number) ? undefined : number;
}

function asDatum(value: GeometryValue, type: ValueType): Datum {
  if (typeof value === "object") return value;
  const lex = typeof value === "number" ? String(value).replace("Infinity", "INF") : String(value);
  return { lex, type: XSD[type as Exclude<ValueType, "geometry">] };
}

function isConstant(program: Program): boolean {
  return program.kind === "constant" || (program.kind === "call" && program.args.every(isConstant));
}

/** An argument that repeats stays the same object, by which the geometry functions know what they have prepared. */
export function compileArgument(program: Program, type: ValueType): Evaluator<GeometryValue> {
  const evaluate = compileProgram(program);
  const isFixed = isConstant(program);
  let last: { datum: Datum; value: GeometryValue | undefined } | undefined;
  return (inputs) => {
    if (last && isFixed) return last.value;
    const datum = evaluate(inputs);
    if (!last || datum !== last.datum) last = { datum, value: asArgument(datum, type) };
    return last.value;
  };
}

function allDefined<T>(values: (T | undefined)[]): values is T[] {
  return !values.includes(undefined);
}

export function compileProgram(program: Program): Evaluator<Datum> {
  if (program.kind === "constant") return () => program;
  if (program.kind === "input") return (inputs) => inputs[program.index];
  const geometric = geometryFunctionOf(program.name);
  if (!geometric) {
    const args = program.args.map(compileProgram);
    return (inputs) => {
      const terms = args.map((argument) => asTerm(argument(inputs)));
      return allDefined(terms) ? BUILT_INS[program.name](...terms) : undefined;
    };
  }
  const args = program.args.map((argument, at) => compileArgument(argument, geometric.parameters[at]));
  return (inputs) => {
    const values = args.map((argument) => argument(inputs));
    return allDefined(values) ? orUndefined(() => asDatum(geometric.evaluate(...values), geometric.result)) : undefined;
  };
}

/** Takes a group's rows. Those without a geometry are passed over, but an unusable one is the group's error. */
export function compileAggregate(program: Program): (rows: readonly Row[]) => Datum {
  const aggregate = program.kind === "call" ? GEOMETRY_AGGREGATES.get(program.name) : undefined;
  if (!aggregate || program.kind !== "call") throw new Error("The program is no aggregate");
  const evaluate = compileProgram(program.args[0]);
  const orderKey = aggregate.isOrdered ? compileProgram(program.args[1] ?? { kind: "input", index: -1 }) : undefined;
  const extras = program.args
    .slice(1, orderKey ? 1 : undefined)
    .map((argument, at) => compileArgument(argument, aggregate.parameters[at + 1]));
  return (given) => {
    const rows = orderKey ? inOrder(given, orderKey, evaluate) : given;
    if (!rows) return undefined;
    const geometries = rows
      .flatMap((row) => evaluate(row) ?? [])
      .map((datum) => asArgument(datum, "geometry") as Geometry | undefined);
    const values = extras.map((extra) => extra(rows[0]));
    const isUsable = geometries.length > 0 && allDefined(geometries) && allDefined(values);
    return isUsable ? orUndefined(() => aggregate.evaluate(geometries, ...values)) : undefined;
  };
}

/** Undefined when a row has neither a time nor a number to go by. Ties go by the geometry, since rows come in any order. */
function inOrder(rows: readonly Row[], orderKey: Evaluator<Datum>, geometry: Evaluator<Datum>): Row[] | undefined {
  const keyed = rows.map((row) => {
    const term = asTerm(orderKey(row));
    const value = term && literalValue(term.lex, term.type);
    return { row, key: value?.micros === undefined ? (value?.number ?? Number.NaN) : Number(value.micros) };
  });
  if (keyed.some(({ key }) => Number.isNaN(key))) return undefined;
  const textOf = (row: Row) => Buffer.from(asTerm(asArgument(geometry(row), "geometry") as Datum)?.lex ?? "");
  return keyed.sort((a, b) => a.key - b.key || textOf(a.row).compare(textOf(b.row))).map(({ row }) => row);
}
