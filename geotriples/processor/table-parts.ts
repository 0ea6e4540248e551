import type { Table } from "../connectors/table.ts";
import type { LogicalSource } from "../mapping/model.ts";
import type { TablePart } from "./records.ts";

/** Rows are numbered on from one table to the next. An empty table has one part, so that its columns are checked. */
export function partsOfTables(tables: readonly Table[], source: LogicalSource): TablePart[] {
  let rows = 0;
  return tables.flatMap(({ slices, ...table }) =>
    (slices.length > 0 ? slices : [undefined]).map((slice) => {
      const rowsBefore = rows;
      rows += slice?.rows ?? 0;
      return { source, table, slice, rowsBefore };
    }),
  );
}
