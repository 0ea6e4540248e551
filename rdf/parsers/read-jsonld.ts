import type { Quad } from "@rdfjs/types";
import { messageOf } from "../errors.ts";
import type { ParseOptions } from "../options.ts";
import { RdfSyntaxError } from "../syntax-error.ts";
import { countLineEnds, documentText } from "./document-text.ts";
import { JsonItemSplitter, type JsonText } from "./json-items.ts";
import { JsonLdConverter } from "./jsonld-converter.ts";

const BATCH_CHARACTERS = 1 << 18;
/** A key after "@graph" can change what its items mean, so up to this much of them waits for the document's end. */
const HELD_CHARACTERS = 1 << 25;

export async function* readJsonLd(input: AsyncIterable<Uint8Array>, options: ParseOptions): AsyncIterable<Quad[]> {
  const reader = new JsonLdReader(options);
  for await (const text of documentText(input, { source: options.source })) yield* reader.write(text);
  yield* reader.end();
}

/** Converts the items of the main array in batches, each inside a copy of the envelope around that array. */
class JsonLdReader {
  private readonly splitter = new JsonItemSplitter();
  private readonly converter: JsonLdConverter;
  private readonly source: string;
  private held: JsonText[] = [];
  private heldCharacters = 0;
  /** The envelope as far as it was known when items were first converted. */
  private assumed: object | undefined;

  constructor(options: ParseOptions) {
    this.converter = new JsonLdConverter(options);
    this.source = options.source;
  }

  async *write(text: string): AsyncIterable<Quad[]> {
    for (const item of this.splitter.split(text)) {
      this.held.push(item);
      this.heldCharacters += item.text.length;
    }
    if (this.heldCharacters < BATCH_CHARACTERS) return;
    this.assumed ??= this.earlyEnvelope();
    if (this.assumed) yield* this.convertHeld(this.assumed);
  }

  async *end(): AsyncIterable<Quad[]> {
    const { opening = "", rest, restLine } = this.splitter;
    // Line ends stand in for the items, so that positions stay right.
    const whole = { text: opening + "\n".repeat(Math.max(0, restLine - 1 - countLineEnds(opening))) + rest, line: 1 };
    const envelope = this.parseJson(whole);
    if (typeof envelope !== "object" || envelope === null) {
      throw new RdfSyntaxError(this.source, 1, "a JSON-LD document must be an object or an array");
    }
    if (this.assumed && JSON.stringify(envelope) !== JSON.stringify(this.assumed)) {
      throw new RdfSyntaxError(this.source, restLine, 'in a document this large, "@graph" must be the last key');
    }
    if (this.held.length === 0) yield await this.converter.convert(envelope, [whole]);
    else if (isRepeatable(envelope)) yield* this.convertHeld(envelope);
    else yield await this.convert(envelope, this.held, whole);
  }

  private earlyEnvelope(): object | undefined {
    const { opening = "" } = this.splitter;
    if (opening.trim() === "[") return [];
    if (this.heldCharacters < HELD_CHARACTERS) return undefined;
    const envelope = this.parseJson({ text: `${opening}]}`, line: 1 }) as object;
    return "@context" in envelope && isRepeatable(envelope) ? envelope : undefined;
  }

  private async *convertHeld(envelope: object): AsyncIterable<Quad[]> {
    const opening = { text: this.splitter.opening ?? "", line: 1 };
    let batch: JsonText[] = [];
    let characters = 0;
    for (const item of this.held) {
      batch.push(item);
      characters += item.text.length;
      if (characters < BATCH_CHARACTERS && item !== this.held.at(-1)) continue;
      yield await this.convert(envelope, batch, opening);
      batch = [];
      characters = 0;
    }
    this.held = [];
    this.heldCharacters = 0;
  }

  private convert(envelope: object, items: JsonText[], envelopeText: JsonText): Promise<Quad[]> {
    const nodes = items.map((item) => this.parseJson(item));
    const document = Array.isArray(envelope) ? nodes : { ...envelope, "@graph": nodes };
    return this.converter.convert(document, [...items, envelopeText]);
  }

  private parseJson({ text, line }: JsonText): unknown {
    try {
      return JSON.parse(text);
    } catch (error) {
      const message = messageOf(error);
      const stated = / at position (\d+)/.exec(message)?.[1];
      const position = message.includes("end of JSON") ? text.length : Number(stated ?? text.search(/\S/));
      const reason = `invalid JSON: ${message.replace(/( in JSON)? at position .*/, "").replace(/\s+/g, " ")}`;
      throw new RdfSyntaxError(this.source, line + countLineEnds(text.slice(0, position)), reason);
    }
  }
}

/** Whether the envelope states nothing itself, so that repeating it adds no quads. */
function isRepeatable(envelope: object): boolean {
  return Object.keys(envelope).every((key) => key === "@context" || key === "@id" || key === "@graph");
}
