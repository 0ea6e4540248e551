import type { TermMap } from "../mapping/model.ts";
import type { Problems } from "../problems.ts";
import { Compiler } from "./expressions.ts";
import type { LineSink } from "./line-sink.ts";
import { listOf, type Part, type RunSettings } from "./records.ts";
import { compileFramedTerms, compileGraphs, compileTerms } from "./terms.ts";

// Joins go to SQL, where they can spill. Statements of a single row do not: DuckDB reads neither shapefiles nor the
// spellings that people use, so rows are in JavaScript already, and it is quicker to finish them here.

export interface RowStatement {
  predicate: TermMap;
  object: TermMap;
  graphs: TermMap[];
}

/** All the statements that the rows of a part give by themselves. */
export interface RowJob {
  kind: "rows";
  part: Part;
  maps: { subject: TermMap; statements: RowStatement[] }[];
}

export async function mapRows({ part, maps }: RowJob, settings: RunSettings, problems: Problems, sink: LineSink) {
  const compiler = await Compiler.open(part, settings, problems);
  const compiled = maps.map(({ subject, statements }) => ({
    subjects: compileTerms(compiler, subject),
    writers: statements.map((statement) => compileStatement(compiler, statement, sink)),
  }));
  await compiler.run(() => {
    for (const { subjects, writers } of compiled) {
      const found = subjects();
      if (typeof found === "string") {
        const subject = flattened(found);
        for (const write of writers) write(subject);
      } else for (const subject of found ?? []) for (const write of writers) write(subject);
    }
  });
}

/** V8 keeps joined strings as trees until it must read them, and would walk this one for every line. */
function flattened(text: string): string {
  text.charCodeAt(0);
  return text;
}

function compileStatement(compiler: Compiler, statement: RowStatement, sink: LineSink): (subject: string) => void {
  const predicates = compileTerms(compiler, statement.predicate);
  const { before, inner, after } = compileFramedTerms(compiler, statement.object);
  const graphs = compileGraphs(compiler, statement.graphs);
  const writeAll = (subject: string, found: string | string[]) => {
    for (const predicate of listOf(predicates())) {
      for (const graph of graphs())
        for (const object of listOf(found)) sink.add(`${subject} ${predicate} ${before}${object}${after}${graph} .\n`);
    }
  };
  const isPlain =
    statement.predicate.value.kind === "constant" && !statement.predicate.requires && statement.graphs.length === 0;
  const middle = isPlain ? flattened(` ${predicates()} ${before}`) : undefined;
  const end = flattened(`${after} .\n`);
  return (subject) => {
    const found = inner();
    if (middle !== undefined && typeof found === "string") sink.add(subject + middle + found + end);
    else if (found !== undefined) writeAll(subject, found);
  };
}
