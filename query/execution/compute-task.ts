import { initGeometry } from "../../geometry/index.ts";
import { Kind, literalValue } from "../../rdf/index.ts";
import { ScratchParquet } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import { forEachRow, type ProgramSlice } from "./program-inputs.ts";
import { asTerm, compileAggregate, compileProgram, type Datum } from "./programs.ts";

const SCHEMA = { key: "int64", lex: "text", type: "text", kind: "int32", num: "double", micros: "int64" } as const;

/** Evaluates a program for each row, or for each run of rows with one key. Tells how many results it wrote. */
export const compute = defineTask<ProgramSlice & { aggregates: boolean }, number>("query.compute", async (slice) => {
  await initGeometry();
  const file = new ScratchParquet(slice.output, SCHEMA);
  const write = (key: number, datum: Datum) => writeResult(file, key, datum);
  if (slice.aggregates) {
    const aggregate = compileAggregate(slice.program);
    let group = { key: -1, rows: [] as Datum[][] };
    const finishGroup = () => group.rows.length > 0 && write(group.key, aggregate(group.rows));
    await forEachRow(slice, (key, inputs) => {
      if (key !== group.key) {
        finishGroup();
        group = { key, rows: [] };
      }
      group.rows.push(inputs);
    });
    finishGroup();
  } else {
    const evaluate = compileProgram(slice.program);
    await forEachRow(slice, (key, inputs) => write(key, evaluate(inputs)));
  }
  file.close();
  return file.rowCount;
});

function writeResult(file: ScratchParquet<keyof typeof SCHEMA>, key: number, datum: Datum): void {
  const term = asTerm(datum);
  if (!term) return;
  const { columns } = file;
  const value = literalValue(term.lex, term.type);
  columns.key.appendUint64(key);
  columns.lex.appendString(term.lex);
  columns.type.appendString(term.type);
  columns.kind.appendUint32(term.type.startsWith("@") ? Kind.langString : value.kind);
  columns.num.appendDouble(value.number ?? 0);
  const at = columns.micros.claim(8);
  columns.micros.view.setBigInt64(at, value.micros ?? 0n, true);
  file.endRow();
}
