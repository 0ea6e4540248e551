// A result as the workbench reads it: JSON lines, of a head, the rows, and an end that tells whether it was capped.
import type { Literal, Term } from "@rdfjs/types";
import { crsIsGeographic, GEOMETRY_DATATYPES, GeometryError, parseGeometry, toGeoJson } from "../../geometry/index.ts";
import type { QueryResult } from "../../query/index.ts";
import { XSD } from "../../rdf/index.ts";
import type { Exchange } from "../exchange.ts";
import { readParameters, startQuery } from "../sparql-protocol.ts";
import { sendResult } from "../streaming.ts";
import { unwrapped } from "./longitudes.ts";
import { inPieces, tableOf } from "./tabular.ts";

/** What a browser tab holds with ease. */
const MOST_ROWS = 200_000;
const MOST_CHARACTERS = 128 * 2 ** 20;
/** Of a geometry literal, whose shape is sent anyway. */
const SHOWN_CHARACTERS = 200;

export async function sendRows(exchange: Exchange): Promise<void> {
  await readParameters(exchange);
  const lines = linesOf(await startQuery(exchange));
  await sendResult(exchange, { format: "json", mediaType: "application/x-ndjson" }, inPieces(lines));
}

async function* linesOf(result: QueryResult): AsyncGenerator<string> {
  const { variables, rows } = tableOf(result);
  const cells = new CellWriter();
  let [count, characters, capped] = [0, 0, false];
  yield `${JSON.stringify({ form: result.form, variables })}\n`;
  for await (const row of rows) {
    capped = count++ === MOST_ROWS || characters > MOST_CHARACTERS;
    if (capped) break;
    const line = `${JSON.stringify(row.map((term) => term && cells.cellOf(term)))}\n`;
    characters += line.length;
    yield line;
  }
  yield `${JSON.stringify({ capped })}\n`;
}

/** A cell is `[text, type]`, and for a geometry `[text, type, GeoJSON in CRS84, number]` or a part of that. */
class CellWriter {
  /** A join repeats a long outline in many rows. It is sent once, and after that only its number. */
  readonly #sent = new Map<string, number>();

  cellOf(term: Term): unknown[] {
    if (term.termType !== "Literal") return [term.value, term.termType === "BlankNode" ? "blank" : "iri"];
    if (GEOMETRY_DATATYPES.has(term.datatype.value)) return this.#geometryCell(term);
    return [term.value, term.language ? `@${term.language}` : term.datatype.value.replace(XSD.namespace, "#")];
  }

  #geometryCell({ value, datatype }: Literal): unknown[] {
    const isLong = value.length > SHOWN_CHARACTERS;
    const text = isLong ? `${value.slice(0, SHOWN_CHARACTERS)}…` : value;
    const key = `${datatype.value} ${value}`;
    if (isLong && this.#sent.has(key)) return [text, "geometry", null, this.#sent.get(key)];
    try {
      const geometry = parseGeometry(value, datatype.value);
      const shape = crsIsGeographic(geometry.crs) ? toGeoJson(geometry) : unwrapped(toGeoJson(geometry));
      if (!isLong) return [text, "geometry", shape];
      this.#sent.set(key, this.#sent.size);
      return [text, "geometry", shape, this.#sent.size - 1];
    } catch (error) {
      if (error instanceof GeometryError) return [text, "geometry"];
      throw error;
    }
  }
}
