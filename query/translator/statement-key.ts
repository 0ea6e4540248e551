import { createHash } from "node:crypto";
import { printSql, type Sql } from "../../storage/index.ts";

/**
 * Equal for statements that differ only in what the query calls its variables. A statement on the store names its
 * files, which never change, so what is cached under its key stays true.
 */
export function statementKey(statements: readonly Sql[]): string {
  const numbers = new Map<string, number>();
  const text = statements.map((statement) => printSql(statement)).join(";");
  const anonymous = text.replace(/'[^']*'|\b[a-z][a-z0-9_]*_\d+\b/g, (word) => {
    if (word.startsWith("'")) return word;
    if (!numbers.has(word)) numbers.set(word, numbers.size);
    return `#${numbers.get(word)}`;
  });
  return createHash("sha256").update(anonymous).digest("base64");
}
