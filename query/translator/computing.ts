import type { Literal, NamedNode } from "@rdfjs/types";
import { factory, Kind } from "../../rdf/index.ts";
import { cases, coalesce, list, NULL, name, type Sql, sql, toSql, when } from "../../storage/index.ts";
import { freshVariable } from "../algebra.ts";
import { abbreviate } from "../algebra-printer.ts";
import { lookUp } from "./decoding.ts";
import { BUILT_INS, type PlainTerm } from "./functions/built-ins.ts";
import { constantLiteral, iriTerm, typeOfLiteral } from "./literals.ts";
import { numbered } from "./materialising.ts";
import { Projection, termIn } from "./relation.ts";
import type { Scope } from "./scope.ts";
import { type Computation, NODE_TYPE, type Program } from "./stages.ts";
import {
  isNode,
  type Kinds,
  kinds,
  LITERALS,
  membersOf,
  NODES,
  type Term,
  TIMES,
  typeOf,
  UNBOUND,
  WITH_NUM,
} from "./term.ts";

export interface ResultShape {
  kinds: Kinds;
  /** When it is always the same. */
  type?: string;
}

function plainTermOf(constant: NamedNode | Literal): PlainTerm {
  return { lex: constant.value, type: constant.termType === "Literal" ? typeOfLiteral(constant) : NODE_TYPE };
}

/** A program's inputs as columns of a scope. Constants go into the program, where a worker prepares them once. */
export class ProgramInputs {
  readonly program: Program;
  readonly #terms: Term[] = [];

  constructor(scope: Scope, program: Program, given: readonly Term[]) {
    const leaves = given.map((term): Program => {
      if (term.constant) return { kind: "constant", ...plainTermOf(term.constant) };
      return { kind: "input", index: this.#terms.push(scope.inColumns(scope.decoded(term))) - 1 };
    });
    const fill = (part: Program): Program =>
      part.kind === "call" ? { ...part, args: part.args.map(fill) } : part.kind === "input" ? leaves[part.index] : part;
    this.program = fill(program);
  }

  get areConstant(): boolean {
    return this.#terms.length === 0;
  }

  /** The computation over the finished scope's rows. */
  over(from: Sql, key: Sql, aggregates = false): Computation {
    const columns = this.#terms.flatMap((term, at) => {
      const row = term.stored ? term.row : undefined;
      const lex = row && term.kinds === kinds(Kind.geometry) ? undefined : term.lex;
      return [
        sql`${coalesce(row, toSql(-1))}::DOUBLE AS ${name(`row_${at}`)}`,
        sql`${coalesce(term.text, row && lex ? when(sql`${row} IS NULL`, lex) : lex, toSql(""))} AS ${name(`lex_${at}`)}`,
        sql`${coalesce(cases([[isNode(term), NODE_TYPE]], typeOf(term)), toSql(""))} AS ${name(`type_${at}`)}`,
      ];
    });
    // In the order of their row ids, stored geometries come a partition at a time.
    const stored = this.#terms.findIndex((term) => term.stored);
    const order = aggregates ? sql` ORDER BY key` : stored >= 0 ? sql` ORDER BY ${name(`row_${stored}`)}` : sql``;
    const inputs = sql`SELECT ${list([sql`${key}::DOUBLE AS key`, ...columns])}\nFROM ${from}${order}`;
    return { program: this.program, inputs, inputCount: this.#terms.length, aggregates };
  }

  constant(): Computation {
    return { program: this.program, inputCount: 0 };
  }
}

/** The term that a computation's table holds, and its key, in the columns of `projection`. */
export function resultColumns(projection: Projection, { kinds: set, type }: ResultShape): { key: Sql; term: Term } {
  const onlyIf = (possible: number, field: Sql) => (possible ? field : undefined);
  const isMixed = membersOf(set & LITERALS).length > 1;
  const holding = (holders: Kinds, field: Sql) =>
    isMixed ? when(sql`kind IN (${list(membersOf(holders))})`, field) : field;
  const term: Term = {
    kinds: set,
    certain: false,
    text: onlyIf(set & NODES, sql`lex`),
    lex: onlyIf(set & LITERALS, sql`lex`),
    type: onlyIf(set & LITERALS, type ? toSql(type) : sql`type`),
    kind: isMixed ? sql`kind` : undefined,
    num: onlyIf(set & WITH_NUM, holding(WITH_NUM, sql`num`)),
    time: onlyIf(set & TIMES, holding(TIMES, sql`make_timestamp(micros)`)),
    decoded: true,
    foreign: (set & NODES) !== 0,
    inexact: type === undefined,
  };
  return { key: projection.column("key", sql`key`), term: projection.term("result", term) };
}

export function titleOf(program: Program): string {
  return `Compute ${program.kind === "call" && program.name.includes(":") ? abbreviate(program.name) : "a function"} on the workers`;
}

/** A term that the workers compute for each solution. */
export function computed(scope: Scope, program: Program, given: readonly Term[], shape: ResultShape): Term {
  const { context } = scope;
  const inputs = new ProgramInputs(scope, program, given);
  const projection = new Projection(context.names);
  const { key, term } = resultColumns(projection, shape);
  return scope.provide(term, async (relation) => {
    if (inputs.areConstant) {
      const { table } = await context.stages.compute(titleOf(program), inputs.constant());
      return lookUp(relation, projection.over(table), 1, sql`TRUE`);
    }
    const variable = freshVariable("solution");
    const solutions = await numbered(context, "Solutions to compute a function of", relation, variable);
    if (solutions.rows === 0) return solutions;
    const number = termIn(solutions, variable).id ?? NULL;
    const { table, rows } = await context.stages.compute(titleOf(program), inputs.over(solutions.from, number));
    return lookUp(solutions, projection.over(table), rows, sql`${key} = ${number}`);
  });
}

/** A regular expression may take very long, and only a worker can be stopped. */
const UNBOUNDED = ["regex", "replace"];

/** One of the built-ins that DuckDB lacks. The workers evaluate it, unless its arguments are constants. */
export function computedBuiltIn(scope: Scope, builtIn: string, args: readonly Term[], shape: ResultShape): Term {
  const constants = args.flatMap(({ constant }) => (constant ? [plainTermOf(constant)] : []));
  if (constants.length === args.length && !UNBOUNDED.includes(builtIn)) {
    const result = BUILT_INS[builtIn](...constants);
    if (result?.type === NODE_TYPE) return { ...iriTerm(toSql(result.lex)), certain: true };
    return result ? constantLiteral(factory.literal(result.lex, factory.namedNode(result.type))) : UNBOUND;
  }
  const program: Program = { kind: "call", name: builtIn, args: args.map((_, index) => ({ kind: "input", index })) };
  return computed(scope, program, args, shape);
}
