import type { Quad } from "@rdfjs/types";
import jsonld, { type JsonLdDocument } from "jsonld";
import { messageOf } from "../errors.ts";
import type { ParseOptions } from "../options.ts";
import { RdfSyntaxError } from "../syntax-error.ts";
import { documentFactory, fault } from "./document-factory.ts";
import { countLineEnds } from "./document-text.ts";
import type { JsonText } from "./json-items.ts";
import { type Expanded, quadsOfExpanded } from "./jsonld-quads.ts";

/** How the library tells of something that the standard has it leave out. */
interface ExpansionEvent {
  code: string;
  details: { property?: string; expandedProperty?: string | null; id?: string };
}

const refuseToFetch = (url: string) =>
  Promise.reject(fault(`remote contexts are not fetched; put the context "${url}" in the document`));

/** Turns the parts of one JSON-LD document into quads. They share blank nodes. */
export class JsonLdConverter {
  private readonly options: ParseOptions;
  private readonly dataFactory = documentFactory();
  private readonly reportedKeys = new Set<string>();

  constructor(options: ParseOptions) {
    this.options = options;
  }

  /** `origin` is the text that the value came from, in which errors are located. */
  async convert(value: unknown, origin: JsonText[]): Promise<Quad[]> {
    const settings = {
      // The library's types lack null, without which it would resolve relative IRIs against an empty base.
      base: this.options.base ?? (null as never),
      documentLoader: refuseToFetch,
      eventHandler: ({ event }: { event: ExpansionEvent }) => this.refuseLoss(event, origin),
    };
    try {
      const expanded = await jsonld.expand(value as JsonLdDocument, settings);
      return quadsOfExpanded(expanded as Expanded[], this.dataFactory);
    } catch (error) {
      throw error instanceof RdfSyntaxError ? error : this.locate(reasonOf(error), origin);
    }
  }

  private refuseLoss({ code, details }: ExpansionEvent, origin: JsonText[]): void {
    if (code === "reserved @id value") throw fault(`"${details.id}" is not a valid IRI`);
    const { property: key = "", expandedProperty } = details;
    if (code !== "invalid property" || expandedProperty === null || this.reportedKeys.has(key)) return;
    const error = this.locate(`the context maps the key "${key}" to no IRI; map it to null to leave it out`, origin);
    if (!this.options.onError) throw error;
    this.options.onError(error);
    this.reportedKeys.add(key);
  }

  /** The library gives no position, so this looks for the value that the reason names. */
  private locate(reason: string, origin: JsonText[]): RdfSyntaxError {
    const value = /<(.+)>|"(.+?)"/.exec(reason)?.slice(1).find(Boolean);
    const quoted = JSON.stringify(value ?? "");
    const part = value === undefined ? undefined : origin.find(({ text }) => text.includes(quoted));
    const line = part ? part.line + countLineEnds(part.text.slice(0, part.text.indexOf(quoted))) : origin[0].line;
    return new RdfSyntaxError(this.options.source, line, reason.slice(0, 300));
  }
}

function reasonOf(error: unknown): string {
  if (error instanceof RangeError) return "the document is nested too deeply";
  const { details } = error as { details?: { cause?: unknown } };
  return messageOf(details?.cause ?? error);
}
