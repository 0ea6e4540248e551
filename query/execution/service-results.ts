// Reads what a SERVICE answers: SPARQL results in JSON or in XML.
import { randomBytes } from "node:crypto";
import { factory, isAbsoluteIri, isLanguageTag } from "../../rdf/index.ts";
import type { Value } from "../results/index.ts";

export const SERVICE_MEDIA_TYPES = "application/sparql-results+json, application/sparql-results+xml;q=0.9";

/** A term as the JSON format writes it. */
interface WrittenTerm {
  type: string;
  value: string;
  datatype?: string;
  "xml:lang"?: string;
}

type WrittenSolution = [variable: string, term: WrittenTerm][];

/** Goes by the text itself, as services often give a generic media type. Blank nodes are new to each answer. */
export async function parseServiceResults(text: string): Promise<Map<string, Value>[]> {
  const solutions = text.trimStart().startsWith("<") ? await solutionsInXml(text) : solutionsInJson(text);
  const scope = `s${randomBytes(6).toString("hex")}_`;
  return solutions.map((solution) => new Map(solution.map(([name, term]) => [name, termOf(term, scope)])));
}

function solutionsInJson(text: string): WrittenSolution[] {
  const bindings: Record<string, WrittenTerm>[] | undefined = JSON.parse(text)?.results?.bindings;
  if (!Array.isArray(bindings)) throw new Error("it has no results");
  return bindings.map(Object.entries<WrittenTerm>);
}

async function solutionsInXml(text: string): Promise<WrittenSolution[]> {
  const { SaxesParser } = await import("@rubensworks/saxes");
  const parser = new SaxesParser({ xmlns: true });
  let solutions: WrittenSolution[] | undefined;
  let variable: string | undefined;
  let term: WrittenTerm | undefined;
  parser.on("opentag", ({ local, attributes }) => {
    if (variable !== undefined) {
      term = {
        type: local,
        value: "",
        datatype: attributes.datatype?.value,
        "xml:lang": attributes["xml:lang"]?.value,
      };
      solutions?.at(-1)?.push([variable, term]);
    } else if (local === "results") solutions = [];
    else if (local === "result") solutions?.push([]);
    else if (local === "binding") variable = attributes.name?.value;
  });
  const append = (characters: string) => {
    if (term) term.value += characters;
  };
  parser.on("text", append);
  parser.on("cdata", append);
  parser.on("closetag", () => {
    [variable, term] = [undefined, undefined];
  });
  parser.write(text).close();
  if (!solutions) throw new Error("it has no results");
  return solutions;
}

function termOf({ type, value, datatype, "xml:lang": language }: WrittenTerm, scope: string): Value {
  if (typeof value !== "string" || !value.isWellFormed()) throw new Error("a term's value is not text");
  if (type === "uri") return iriOf(value);
  if (type === "bnode") return factory.blankNode(scope + Buffer.from(value).toString("hex"));
  if (type !== "literal" && type !== "typed-literal") throw new Error(`there is a term of type ${type}`);
  if (!language) return factory.literal(value, datatype ? iriOf(datatype) : undefined);
  if (!isLanguageTag(language)) throw new Error(`${JSON.stringify(language)} is not a language tag`);
  return factory.literal(value, language.toLowerCase());
}

function iriOf(text: string) {
  if (!isAbsoluteIri(text)) throw new Error(`${JSON.stringify(text)} is not an IRI`);
  return factory.namedNode(text);
}
