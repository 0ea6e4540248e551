import { PeriplusError } from "../../rdf/index.ts";
import type { TableShape } from "../connectors/table.ts";
import type { TableFilter } from "../options.ts";

function expressionOf(pattern: string): RegExp | undefined {
  const [, source, flags] = /^\/(.+)\/(i?)$/.exec(pattern) ?? [];
  try {
    return source === undefined ? undefined : new RegExp(`^(?:${source})$`, flags);
  } catch (cause) {
    throw new PeriplusError("usage", `${pattern} is no valid regular expression`, { cause });
  }
}

/** Whether a pattern matches the last part of a dotted name, or the last two, and so on. */
function matchesAny(patterns: readonly string[], parts: (string | undefined)[]): boolean {
  const present = parts.filter((part) => part !== undefined);
  const names = present.map((_, at) => present.slice(at).join("."));
  return patterns.some((pattern) => {
    const expression = expressionOf(pattern);
    return names.some((name) => expression?.test(name) ?? name.toLowerCase() === pattern.toLowerCase());
  });
}

function passes(wanted: string[] | undefined, unwanted: string[] | undefined, parts: (string | undefined)[]): boolean {
  return (!wanted || matchesAny(wanted, parts)) && !matchesAny(unwanted ?? [], parts);
}

export function keepsTable(
  filter: TableFilter | undefined,
  layers: string[] | undefined,
  name: string,
  schema?: string,
): boolean {
  const inSchema = schema === undefined || passes(filter?.schemas, filter?.skipSchemas, [schema]);
  return (
    inSchema && passes(layers, undefined, [schema, name]) && passes(filter?.tables, filter?.skipTables, [schema, name])
  );
}

export function keepsColumn(filter: TableFilter | undefined, { name, relation }: TableShape, column: string): boolean {
  return passes(filter?.columns, filter?.skipColumns, [relation?.schema, relation?.table ?? name, column]);
}
