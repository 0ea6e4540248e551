import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  bytesOf,
  intersectRanges,
  list,
  meetsAny,
  mergeRanges,
  name,
  readParquet,
  ScratchParquet,
  sql,
  temporaryRoot,
  uniteRanges,
  withTaskSession,
} from "../../storage/index.ts";

const hostile = fc.string({
  unit: fc.constantFrom("'", '"', "\\", "\0", "--", ";", "*/", "\n", "é", "😀", "$1", " x"),
});

test("any text is only ever a constant or a name", async () => {
  const texts = fc.sample(hostile, { seed: 1, numRuns: 200 });
  await withTaskSession(async (session) => {
    expect(await session.rows(sql`SELECT unnest([${list(texts)}]) AS text`)).toEqual(texts.map((text) => ({ text })));
    for (const text of texts.filter((one) => one && !one.includes("\0")).slice(0, 20)) {
      expect(await session.rows(sql`SELECT 1 AS ${name(text)}`)).toEqual([{ [text]: 1 }]);
    }
  });
});

test("DuckDB reads back what goes into a scratch file, across row groups, and hands it over as bytes", async () => {
  const texts = Array.from({ length: 70_000 }, (_, n) => "é".repeat(n % 23));
  const path = join(temporaryRoot(), "odd [name]*.parquet");
  const file = new ScratchParquet(path, { n: "int64", text: "text" });
  for (const [n, text] of texts.entries()) {
    file.columns.n.appendUint64(n * 2 ** 30);
    file.columns.text.appendString(text);
    file.endRow();
  }
  file.close();
  const read = [];
  await withTaskSession(async (session) => {
    for await (const chunk of session.chunks(
      sql`SELECT text FROM ${readParquet([path])} WHERE n = file_row_number << 30`,
    )) {
      const { bytes, ends } = bytesOf(chunk, 0);
      for (const [row, end] of ends.entries()) read.push(bytes.toString("utf8", ends[row - 1] ?? 0, end));
    }
  });
  expect(read).toEqual(texts);
});

test("a stream that fails part of the way through throws, rather than ending", async () => {
  const streaming = withTaskSession(async (session) => {
    for await (const _ of session.chunks(sql`SELECT if(range = 3000000, error('no'), range) FROM range(4000000)`));
  });
  await expect(streaming).rejects.toThrow(/failed part of the way/);
});

test("ranges behave as the sets of their ids", () => {
  const ranges = fc.array(fc.tuple(fc.nat(60), fc.nat(6)).map(([first, length]) => [first, first + length]));
  const holds = (given, id) => given.some(([first, last]) => first <= id && id <= last);
  const property = fc.property(ranges, ranges, fc.nat(66), (a, b, id) => {
    expect(meetsAny(intersectRanges(mergeRanges(a), mergeRanges(b)), [id, id])).toBe(holds(a, id) && holds(b, id));
    if (holds(a, id)) expect(holds(uniteRanges(a), id)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
