import type { Quad } from "@rdfjs/types";
import { type IJsonLdParserOptions, JsonLdParser } from "jsonld-streaming-parser";
import { messageOf } from "../errors.ts";
import type { ParseOptions } from "../options.ts";
import { RdfSyntaxError } from "../syntax-error.ts";
import { documentFactory, fault } from "./document-factory.ts";
import { countLineEnds } from "./document-text.ts";
import type { JsonText } from "./json-items.ts";

type DocumentLoader = NonNullable<IJsonLdParserOptions["documentLoader"]>;

const NO_FETCHING: DocumentLoader = {
  load: () => Promise.reject(fault("remote contexts are not fetched; put the context in the document")),
};
const LEADING_KEYS = ["@context", "@type", "@id"];
const UNMAPPED_KEY = /^Invalid predicate IRI: ([^:]*)$/;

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
    try {
      const json = JSON.stringify(value, inStreamingOrder);
      // The library's streaming mode takes linear time, its general mode quadratic. Few documents need the latter.
      return await this.run(json, origin, true).catch((error) => {
        if (error?.code !== "invalid streaming key order") throw error;
        return this.run(json, origin, false);
      });
    } catch (error) {
      throw this.locate(messageOf(error), origin);
    }
  }

  private async run(json: string, origin: JsonText[], streamingProfile: boolean): Promise<Quad[]> {
    const parser = new JsonLdParser({
      dataFactory: this.dataFactory,
      baseIRI: this.options.base,
      documentLoader: NO_FETCHING,
      streamingProfile,
      streamingProfileAllowOutOfOrderPlainType: true,
      strictValues: true,
      // The factory then refuses a blank predicate, which would otherwise vanish.
      produceGeneralizedRdf: true,
    });
    const quads: Quad[] = [];
    const unmapped = new Map<string, string>();
    await new Promise((resolve, reject) => {
      parser.on("data", (quad: Quad) => quads.push(quad));
      parser.on("end", resolve);
      parser.on("error", (error) => {
        const key = UNMAPPED_KEY.exec(error.message)?.[1];
        if (key !== undefined && this.options.onError) unmapped.set(key, error.message);
        else reject(error);
      });
      parser.end(json);
    });
    for (const [key, message] of unmapped) {
      if (!this.reportedKeys.has(key)) this.options.onError?.(this.locate(message, origin));
      this.reportedKeys.add(key);
    }
    return quads;
  }

  /** The library gives no position, so this looks for the value that its message names. */
  private locate(message: string, origin: JsonText[]): RdfSyntaxError {
    const key = UNMAPPED_KEY.exec(message)?.[1];
    const reason =
      key === undefined ? message : `the context maps the key "${key}" to no IRI; map it to null to leave it out`;
    const value = /IRI: (.+)$|context (\S+): |<(.+)>|['"](.+?)['"]/.exec(message)?.slice(1).find(Boolean);
    const quoted = JSON.stringify(value ?? "");
    const part = value === undefined ? undefined : origin.find(({ text }) => text.includes(quoted));
    const line = part ? part.line + countLineEnds(part.text.slice(0, part.text.indexOf(quoted))) : origin[0].line;
    return new RdfSyntaxError(this.options.source, line, reason.slice(0, 300));
  }
}

function inStreamingOrder(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const leading = LEADING_KEYS.filter((key) => key in value).map((key) => [key, undefined]);
  return { ...Object.fromEntries(leading), ...value };
}
