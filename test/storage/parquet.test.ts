// DuckDB, which shares no code with our writer, must read back exactly what was written.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { readParquet, sql, withTaskSession, writeParquet } from "../../storage/index.ts";

const folder = mkdtempSync(join(tmpdir(), "periplus-parquet-"));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

function packed(values) {
  const parts = values.map((value) => Buffer.from(value));
  let length = 0;
  return { bytes: Buffer.concat(parts), ends: Uint32Array.from(parts, (part) => (length += part.length)) };
}

const asNumbers = (values) => ({ form: "numbers", numbers: Float64Array.from(values) });
const TYPES = {
  int64: {
    value: fc.oneof(fc.nat(3), fc.nat(70_000), fc.integer({ min: 0, max: 2 ** 51 })),
    column: asNumbers,
    read: sql`c`,
  },
  double: { value: fc.oneof(fc.double(), fc.constantFrom(0, -0, Number.NaN)), column: asNumbers, read: sql`c` },
  boolean: { value: fc.nat(1), column: asNumbers, read: sql`c::INTEGER` },
  timestamp: {
    value: fc.bigInt({ min: -(2n ** 62n), max: 2n ** 62n }).map(String),
    column: (values) => ({ form: "micros", micros: BigInt64Array.from(values, BigInt) }),
    read: sql`epoch_us(c)::VARCHAR`,
  },
  text: {
    value: fc.string({ unit: "binary", maxLength: 30 }).filter((text) => !text.startsWith("\ufeff")),
    column: (values) => ({ form: "bytes", mayRepeat: true, ...packed(values) }),
    read: sql`c`,
  },
};

async function written(type, groups) {
  const path = join(folder, `${files++}.parquet`);
  await writeParquet(path, { columns: [{ name: "c", type, nullable: true }], groups });
  return readParquet([path]);
}

function groupOf(type, values) {
  const present = values.includes(null) ? Uint32Array.from(values, (value) => Number(value !== null)) : undefined;
  const c = { ...TYPES[type].column(values.filter((value) => value !== null)), present };
  return { rows: values.length, values: { c } };
}

const rowsOf = async (query) => (await withTaskSession((session) => session.rows(query))).map(({ c }) => c);

test.each(Object.keys(TYPES))("a column of %s comes back, whether its values are few or many", async (type) => {
  const lengths = fc.constantFrom(1, 2, 9, 256, 257, 258, 2049, 2050, 4500);
  const pools = fc.array(fc.option(TYPES[type].value, { freq: 8 }), { minLength: 1, maxLength: 1500, size: "large" });
  const group = fc.tuple(pools, lengths, fc.boolean()).map(([pool, length, hasNulls]) => {
    const usable = hasNulls || pool.every((value) => value === null) ? pool : pool.filter((value) => value !== null);
    return Array.from({ length }, (_, at) => usable[(at * 7) % usable.length]);
  });
  const property = fc.asyncProperty(fc.array(group, { minLength: 1, maxLength: 2 }), async (groups) => {
    const table = await written(
      type,
      groups.map((values) => groupOf(type, values)),
    );
    const all = groups.flat();
    expect(await rowsOf(sql`SELECT ${TYPES[type].read} AS c FROM ${table}`)).toEqual(all);
    const counts = await rowsOf(sql`SELECT count(*) AS c FROM ${table} WHERE c IS NULL`);
    expect(counts).toEqual([all.filter((value) => value === null).length]);
    // A row group whose least or greatest value was noted wrongly would be skipped.
    const [sought] = await rowsOf(
      sql`SELECT list([least, most]) AS c FROM (SELECT min(c)::VARCHAR AS least, max(c)::VARCHAR AS most FROM ${table})`,
    );
    for (const value of type === "text" ? [] : sought[0].filter(Boolean)) {
      expect((await rowsOf(sql`SELECT count(*) AS c FROM ${table} WHERE c = ${value}`))[0]).toBeGreaterThan(0);
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 15 });
});

test("long values among NULLs are split over pages", async () => {
  const values = Array.from({ length: 40 }, (_, at) => (at % 3 === 0 ? null : String(at).repeat(at * 4000)));
  expect(await rowsOf(sql`FROM ${await written("text", [groupOf("text", values)])}`)).toEqual(values);
});

test("a coded column may repeat its entries, hold NULL, or be one constant", async () => {
  const groups = [
    { rows: 5, values: { c: { form: "coded", entries: [7, null, 7, 9], codes: Uint32Array.of(3, 1, 2, 0, 1) } } },
    { rows: 2, values: { c: { form: "coded", entries: [4] } } },
    { rows: 1, values: { c: { form: "coded", entries: [null, 1], codes: Uint32Array.of(0) } } },
    { rows: 1, values: {} },
  ];
  expect(await rowsOf(sql`FROM ${await written("int8", groups)}`)).toEqual([9, null, 7, 7, null, 4, 4, null, null]);
});
