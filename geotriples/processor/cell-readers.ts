import { Kind, kindOfDatatype, literalValue, XSD } from "../../rdf/index.ts";
import { jsonText, parseJson } from "../connectors/json-items.ts";
import type { Column, TableShape } from "../connectors/table.ts";
import { inputError, quoted, RowError } from "../problems.ts";
import { isPlaceholder } from "../values/profile.ts";
import { respellerFor } from "../values/respelling.ts";

/** Turns the text of a cell into the lexical form of a literal, or into nothing. */
export type CellReader = (text: string) => string | undefined;

const STANDARD_SPELLING = { decimalComma: false, dayFirst: true };
const NOT_PLAIN = /[^ -~]/;

/**
 * With `tidy`, every value gets its usual spelling, and one that is not of its datatype is an error. Without it,
 * values stay as they are, but for those that only another spelling makes valid.
 */
export function cellReader(
  table: TableShape,
  column: Column,
  wanted: string | undefined,
  tidy: boolean,
  remark: (text: string) => void,
): CellReader | undefined {
  const datatype = wanted ?? (table.typed ? column.datatype : undefined);
  const { spelling, name } = column;
  if (!spelling && datatype === column.datatype) return undefined;
  const respell = datatype && respellerFor(datatype, spelling ?? STANDARD_SPELLING);
  if (!respell) {
    if (!spelling) return undefined;
    return tidy && !table.typed ? tidyText : (text) => text || undefined;
  }
  if (spelling?.doubt) throw inputError(`${table.label}, column ${name}: ${spelling.doubt}`);
  const typeName = datatype.replace(XSD.namespace, "xsd:");
  const isValidAsItIs = (text: string) =>
    !(spelling?.decimalComma && text.includes(".")) && literalValue(text, datatype).kind !== Kind.other;
  const keepsSpelling = !tidy && !(table.typed && spelling) && kindOfDatatype(datatype) !== Kind.other;
  return (raw) => {
    const text = raw.trim();
    if (text === "") return undefined;
    const value = keepsSpelling && isValidAsItIs(text) ? text : respell(text);
    if (value !== undefined) return value;
    if (isPlaceholder(text)) {
      remark(`${quoted(text)} in column ${name} was read as no value`);
      return undefined;
    }
    if (tidy) throw new RowError(`${quoted(text)} in column ${name} is not a valid ${typeName}`);
    remark(`a value in column ${name} is not a valid ${typeName}, and was written as it is`);
    return raw;
  };
}

function tidyText(raw: string): string | undefined {
  const text = raw.trim();
  if (!NOT_PLAIN.test(text)) return text || undefined;
  return text.replace(/\0+$/, "").replace(/\r\n?/g, "\n").normalize() || undefined;
}

export function itemsOfList(text: string): string[] {
  if (!text.startsWith("[")) return [text];
  const items = parseJson(text, () => `The list ${quoted(text)}`) as unknown[];
  return items
    .filter((item) => item !== null)
    .map((item) => (typeof item === "object" ? jsonText(item) : String(item)));
}
