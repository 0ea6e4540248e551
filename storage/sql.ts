/** An immutable SQL tree. Only `printSql` turns it into text, so only it has to get quoting right. */
export type Sql =
  | { readonly kind: "fragment"; readonly parts: readonly string[]; readonly children: readonly Sql[] }
  | { readonly kind: "list"; readonly separator: string; readonly children: readonly Sql[] }
  | { readonly kind: "subquery"; readonly query: Sql }
  | { readonly kind: "printed"; readonly text: string; readonly files: readonly string[] }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "value"; readonly value: SqlValue };

export type SqlValue = string | number | bigint | boolean | null;
export type SqlInput = Sql | SqlValue;

export function toSql(input: SqlInput): Sql {
  return typeof input === "object" && input !== null ? input : { kind: "value", value: input };
}

/** The template's own text is SQL; every interpolated JavaScript value becomes a quoted constant. */
export function sql(parts: TemplateStringsArray, ...children: SqlInput[]): Sql {
  return { kind: "fragment", parts, children: children.map(toSql) };
}

export const NULL = toSql(null);
export const TRUE = toSql(true);
export const FALSE = toSql(false);

export function isConstant(node: Sql, value: SqlValue): boolean {
  return node.kind === "value" && node.value === value;
}

export function name(identifier: string): Sql {
  return { kind: "name", name: identifier };
}

/** Text that is SQL already, such as what `printSql` gave in another process, and the files it reads. Never a user's. */
export function printed(text: string, files: readonly string[] = []): Sql {
  return { kind: "printed", text, files };
}

/** The paths of the files that a statement reads. */
export function filesReadBy(node: Sql, found = new Set<string>()): Set<string> {
  if (node.kind === "printed") for (const path of node.files) found.add(path);
  else if (node.kind === "subquery") filesReadBy(node.query, found);
  else if ("children" in node) for (const child of node.children) filesReadBy(child, found);
  return found;
}

export function subquery(query: Sql): Sql {
  return { kind: "subquery", query };
}

export function list(items: readonly SqlInput[]): Sql {
  return { kind: "list", separator: ", ", children: items.map(toSql) };
}

export function lines(items: readonly Sql[]): Sql {
  return { kind: "list", separator: "\n", children: items };
}

export function unionAll(queries: readonly Sql[]): Sql {
  return { kind: "list", separator: "\nUNION ALL\n", children: queries };
}

function connective(separator: string, neutral: boolean, conditions: readonly Sql[]): Sql {
  if (conditions.some((condition) => isConstant(condition, !neutral))) return toSql(!neutral);
  const children = conditions.filter((condition) => !isConstant(condition, neutral));
  if (children.length <= 1) return children[0] ?? toSql(neutral);
  return sql`(${{ kind: "list", separator, children }})`;
}

export function and(...conditions: Sql[]): Sql {
  return connective(" AND ", true, conditions);
}

export function or(...conditions: Sql[]): Sql {
  return connective(" OR ", false, conditions);
}

export function not(condition: Sql): Sql {
  if (condition.kind === "value") return condition.value === null ? NULL : toSql(!condition.value);
  return sql`(NOT ${condition})`;
}

export function where(condition: Sql): Sql {
  return isConstant(condition, true) ? sql`` : sql` WHERE ${condition}`;
}

/** The first of the values that is not NULL. Absent ones are passed over. */
export function coalesce(...values: (Sql | undefined)[]): Sql {
  const present = values.filter((value) => value !== undefined && !isConstant(value, null)) as Sql[];
  if (present.length <= 1 || present[0].kind === "value") return present[0] ?? NULL;
  return sql`coalesce(${list(present)})`;
}

export type Branch = readonly [condition: Sql, result: SqlInput];

/** A CASE expression, less the branches that can never be taken. */
export function cases(branches: readonly Branch[], otherwise: SqlInput = NULL): Sql {
  const clauses: Sql[] = [];
  let fallback = toSql(otherwise);
  for (const [condition, result] of branches) {
    if (isConstant(condition, true)) {
      fallback = toSql(result);
      break;
    }
    if (condition.kind !== "value") clauses.push(sql` WHEN ${condition} THEN ${result}`);
  }
  if (clauses.length === 0) return fallback;
  const tail = isConstant(fallback, null) ? sql`` : sql` ELSE ${fallback}`;
  return sql`CASE${{ kind: "list", separator: "", children: clauses }}${tail} END`;
}

export function when(condition: Sql, result: SqlInput): Sql {
  return isConstant(toSql(result), null) ? NULL : cases([[condition, result]]);
}

export function printSql(node: Sql, indent = ""): string {
  switch (node.kind) {
    case "fragment":
      return node.parts.reduce(
        (text, part, at) => text + (at > 0 ? printSql(node.children[at - 1], indent) : "") + reindent(part, indent),
        "",
      );
    case "list":
      return node.children.map((child) => printSql(child, indent)).join(reindent(node.separator, indent));
    case "subquery":
      return `(\n${indent}  ${printSql(node.query, `${indent}  `)}\n${indent})`;
    case "printed":
      return node.text;
    case "name":
      return /^[a-z][a-z0-9]*_[a-z0-9_]*[0-9]$/.test(node.name) ? node.name : `"${node.name.replaceAll('"', '""')}"`;
    case "value":
      return printValue(node.value);
  }
}

function reindent(text: string, indent: string): string {
  return text.includes("\n") ? text.replace(/\n */g, `\n${indent}`) : text;
}

function printValue(value: SqlValue): string {
  if (typeof value === "string") {
    const quoted = `'${value.replaceAll("'", "''")}'`;
    // A NUL would end the statement early on its way through DuckDB's C interface.
    return value.includes("\0") ? `concat(${quoted.replaceAll("\0", "', chr(0), '")})` : quoted;
  }
  if (typeof value === "number" && (!Number.isSafeInteger(value) || Object.is(value, -0))) {
    return `'${Object.is(value, -0) ? "-0.0" : value}'::DOUBLE`;
  }
  if (typeof value === "number" || typeof value === "bigint") return value < 0 ? `(${value})` : `${value}`;
  return String(value).toUpperCase();
}
