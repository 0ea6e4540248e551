import { initGeometry } from "../../geometry/index.ts";
import { readGeometryText } from "../geometries/geometry-text.ts";
import { placerFor } from "../geometries/placement.ts";
import { mappingError } from "../mapping/mapping-graph.ts";
import type { Expression, LogicalSource } from "../mapping/model.ts";
import type { Problems } from "../problems.ts";
import { FUNCTIONS, type MappingFunction, textOf } from "./functions.ts";
import {
  AS_GEOMETRY,
  combinations,
  compact,
  listOf,
  mapValues,
  type Operand,
  type Part,
  type Records,
  type RunSettings,
  type Value,
  type Wanted,
} from "./records.ts";
import { TableRecords } from "./table-records.ts";

export type Call = Expression & { kind: "call" };

export function functionOf({ name, arguments: given }: Call): MappingFunction {
  const found = FUNCTIONS.get(name);
  if (!found) throw mappingError(`There is no function ${name}: choose from ${[...FUNCTIONS.keys()].join(", ")}`);
  if (found.parameters.length !== given.length) {
    throw mappingError(`The function ${name} takes ${found.parameters.length} arguments, not ${given.length}`);
  }
  return found;
}

/** Turns expressions into closures over the current record. */
export class Compiler {
  readonly records: Records;
  readonly source: Pick<LogicalSource, "dialect" | "nulls" | "options" | "tidy">;
  readonly settings: RunSettings;
  readonly problems: Problems;
  /** Reads the sides of a join condition. */
  readSide: ((side: Expression) => Operand) | undefined;
  #usesGeos = false;

  constructor(records: Records, source: Compiler["source"], settings: RunSettings, problems: Problems) {
    this.records = records;
    this.source = source;
    this.settings = settings;
    this.problems = problems;
  }

  static async open(part: Part, settings: RunSettings, problems: Problems): Promise<Compiler> {
    if ("table" in part)
      return new Compiler(new TableRecords(part, settings, problems), part.source, settings, problems);
    const Reader =
      part.source.formulation === "json"
        ? (await import("./json-records.ts")).JsonRecords
        : (await import("./xml-records.ts")).XmlRecords;
    return new Compiler(new Reader(part, settings, problems), part.source, settings, problems);
  }

  /** Call when all is compiled. */
  async run(visit: () => void): Promise<void> {
    if (this.#usesGeos) await initGeometry();
    await this.records.forEach(visit);
  }

  /** `encode` is applied to the values that go into a template. */
  compile(expression: Expression, wanted?: Wanted, encode?: (text: string) => string): Operand {
    const operand = this.#compile(expression, wanted, encode);
    if (wanted !== AS_GEOMETRY) return operand;
    const place = placerFor(undefined, this.source.options, (why) => this.problems.remark(this.records.place(), why));
    const asGeometry = (value: Value) =>
      typeof value === "object" ? value : place(readGeometryText(textOf(value).trim()));
    return { get: () => mapValues(operand.get(), asGeometry) };
  }

  #compile(expression: Expression, wanted: Wanted, encode?: (text: string) => string): Operand {
    switch (expression.kind) {
      case "constant":
        return { get: () => expression.value, datatype: expression.datatype };
      case "reference":
        return this.#reference(expression.reference, wanted);
      case "template":
        return this.#template(expression.texts, expression.references, wanted, encode);
      case "call":
        return this.#call(expression);
      case "record":
        return { get: () => (expression.prefix ?? "") + this.records.identity() };
      case "ancestors":
        return { get: () => compact(this.records.ancestors()) };
      case "side":
        if (!this.readSide) throw mappingError("Only a join condition can read two triples maps");
        return this.readSide(expression);
    }
  }

  #reference(reference: string, wanted: Wanted): Operand {
    const { variables, fromGeoTriples } = this.settings;
    if (Object.hasOwn(variables, reference)) return { get: () => variables[reference] };
    const operand = this.records.reference(reference, wanted);
    const { nulls } = this.source;
    if ((nulls.length === 0 && !fromGeoTriples) || operand.isNumbering) return operand;
    const isNull = (text: string) => nulls.includes(text) || (fromGeoTriples && text.trim() === "");
    const unlessNull = (value: Value) => (typeof value === "string" && isNull(value) ? undefined : value);
    return { ...operand, get: () => mapValues(operand.get(), unlessNull) };
  }

  #template(texts: string[], references: string[], wanted: Wanted, encode = (text: string) => text): Operand {
    const { fromGeoTriples } = this.settings;
    const isAlone = references.length === 1 && texts.join("") === "";
    const operands = references.map((reference) => this.#reference(reference, isAlone ? wanted : undefined));
    const fillers = operands.map(({ isNumbering }) => (value: Value) => {
      if (isNumbering) return value as string;
      return encode(fromGeoTriples ? textOf(value).trim() : textOf(value));
    });
    const fill = (values: Value[]) =>
      values.reduce<string>((text, value, at) => text + fillers[at](value) + texts[at + 1], texts[0]);
    if (operands.length === 1) {
      const fillOne = (value: Value) =>
        isAlone && typeof value === "object" ? value : texts[0] + fillers[0](value) + texts[1];
      return { get: () => mapValues(operands[0].get(), fillOne), isNumbering: operands[0].isNumbering };
    }
    const get = () => {
      const lists = operands.map((operand) => listOf(operand.get()));
      // GeoTriples pairs the nth values of its references, where RML takes every combination.
      const isPaired = fromGeoTriples && lists.length > 0 && lists.every(({ length }) => length === lists[0].length);
      const rows = isPaired ? lists[0].map((_, at) => lists.map((values) => values[at])) : combinations(lists);
      return compact(rows.map(fill));
    };
    return { get };
  }

  #call(call: Call): Operand {
    const { parameters, evaluate, datatype, usesGeos = false } = functionOf(call);
    this.#usesGeos ||= usesGeos;
    const operands = call.arguments.map((argument, at) =>
      this.compile(argument, parameters[at] === AS_GEOMETRY ? AS_GEOMETRY : undefined),
    );
    if (operands.length === 1) {
      const apply = (value: Value) => evaluate([value], this.settings);
      return { get: () => mapValues(operands[0].get(), apply), datatype };
    }
    const get = () => {
      const rows = combinations(operands.map((operand) => listOf(operand.get())));
      return compact(rows.flatMap((values) => evaluate(values, this.settings) ?? []));
    };
    return { get, datatype };
  }
}
