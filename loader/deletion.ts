import {
  readParquet,
  type Session,
  type Sql,
  segmentPath,
  sql,
  subquery,
  type Transaction,
  writeTable,
} from "../storage/index.ts";

/** Deletes the live triples that a query names by (rid, p), as one new segment. Tells how many they were. */
export async function deleteRows(transaction: Transaction, session: Session, rows: Sql): Promise<number> {
  const { snapshot } = transaction;
  const segment = await transaction.startSegment();
  const path = segmentPath(segment.name, "deletions.parquet");
  const file = await writeTable(
    session,
    snapshot.folder,
    path,
    sql`SELECT DISTINCT rid, p FROM ${subquery(rows)} ORDER BY rid`,
  );
  if (file.rows === 0) return 0;
  const predicates = await session.rows<{ id: number; rows: number }>(sql`
    SELECT p AS id, count(*) AS "rows" FROM ${readParquet([snapshot.pathOf(file)])} GROUP BY p`);
  await transaction.addSegment({ ...segment, deletions: [{ ...file, predicates }] });
  return file.rows;
}
