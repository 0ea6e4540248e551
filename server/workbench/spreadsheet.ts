// CSV for opening in a spreadsheet. That of /sparql keeps every value as it is, formulas included.
import type { Term } from "@rdfjs/types";
import type { Exchange } from "../exchange.ts";
import { readParameters, startQuery } from "../sparql-protocol.ts";
import { sendResult } from "../streaming.ts";
import { inPieces, type Table, tableOf } from "./tabular.ts";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const FORMULA = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/;

export async function sendSpreadsheet(exchange: Exchange): Promise<void> {
  await readParameters(exchange);
  const table = tableOf(await startQuery(exchange));
  await sendResult(exchange, { format: "csv", mediaType: "text/csv" }, inPieces(linesOf(table)));
}

async function* linesOf({ variables, rows }: Table): AsyncGenerator<string> {
  yield `${variables.join(",")}\r\n`;
  for await (const row of rows) yield `${row.map(fieldOf).join(",")}\r\n`;
}

function fieldOf(term: Term | undefined): string {
  if (!term) return "";
  const text = term.termType === "BlankNode" ? `_:${term.value}` : term.value;
  if (NUMBER.test(text)) return text;
  // Some locales split at a semicolon, and after an unquoted field they do so even inside our quotes.
  const defused = (FORMULA.test(text) ? `'${text}` : text).replace(/[;\t\n\r](?=[ "]*[=+\-@])/g, "$&'");
  return `"${defused.replaceAll('"', '""')}"`;
}
