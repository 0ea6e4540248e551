import {
  AsyncByteQueue,
  Bool,
  type DataType,
  Field,
  Float64,
  Int64,
  makeBuilder,
  makeData,
  RecordBatch,
  RecordBatchStreamWriter,
  Schema,
  Struct,
  Utf8,
} from "apache-arrow";
import type { Solutions } from "./solutions.ts";
import { type ColumnType, SpooledTable, type TextRow } from "./spooled-table.ts";

const BATCH_CHARACTERS = 2 ** 20;

const COLUMNS: Record<ColumnType, { type: DataType; parse(text: string): unknown }> = {
  BIGINT: { type: new Int64(), parse: BigInt },
  DOUBLE: { type: new Float64(), parse: Number },
  BOOLEAN: { type: new Bool(), parse: (text) => text === "true" || text === "1" },
  VARCHAR: { type: new Utf8(), parse: (text) => text },
};

/** Arrow's own queue knows no back-pressure. This one hands over what was written since it was last asked. */
class DrainableSink extends AsyncByteQueue {
  readonly #written: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.#written.push(bytes);
  }

  drain(): Buffer {
    return Buffer.concat(this.#written.splice(0));
  }
}

export async function* writeArrow(solutions: Solutions): AsyncGenerator<Uint8Array> {
  const table = await SpooledTable.create();
  try {
    await table.fill(solutions);
    const sink = new DrainableSink();
    const writer = new RecordBatchStreamWriter().reset(sink);
    for await (const rows of table.batches(BATCH_CHARACTERS)) {
      writer.write(recordBatch(solutions.variables, table, rows));
      yield sink.drain();
    }
    writer.finish();
    yield sink.drain();
  } finally {
    await table.remove();
  }
}

function recordBatch(variables: readonly string[], table: SpooledTable, rows: TextRow[]): RecordBatch {
  const children = variables.map((_, at) => {
    const { type, parse } = COLUMNS[table.typeOf(at) ?? "VARCHAR"];
    const builder = makeBuilder({ type, nullValues: [null] });
    for (const { [at]: text } of rows) builder.append(text === null ? null : parse(text));
    return builder.finish().flush();
  });
  const fields = variables.map((name, at) => new Field(name, children[at].type, true));
  return new RecordBatch(new Schema(fields), makeData({ type: new Struct(fields), length: rows.length, children }));
}
