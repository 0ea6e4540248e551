// The only way out to the network: SERVICE and LOAD, and only to what the operator allows.
import { randomBytes } from "node:crypto";
import type { BlankNode, Literal, NamedNode } from "@rdfjs/types";
import { factory, isAbsoluteIri, messageOf, PeriplusError } from "../../rdf/index.ts";

const MAX_REDIRECTS = 5;
/** A service's answer is held in memory. */
const MAX_SERVICE_BYTES = 256 * 2 ** 20;

function isAllowed(url: URL, allowedUrls: readonly string[]): boolean {
  const isPlain = /^https?:$/.test(url.protocol) && !/%2f|%5c/i.test(url.pathname);
  return allowedUrls
    .filter((entry) => URL.canParse(entry))
    .some((entry) => {
      const { origin, pathname } = new URL(entry);
      return isPlain && url.origin === origin && `${url.pathname}/`.startsWith(pathname.replace(/\/?$/, "/"));
    });
}

/** Follows redirects itself, so that each address on the way is checked. */
export async function fetchAllowed(
  address: string,
  request: RequestInit,
  allowedUrls: readonly string[],
): Promise<Response> {
  let [target, init] = [address, request];
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    if (!URL.canParse(target) || !isAllowed(new URL(target), allowedUrls)) {
      throw new PeriplusError(
        "forbidden",
        `Fetching <${target}> is not allowed: the operator can list it with --allow-url`,
      );
    }
    const response = await fetch(target, { ...init, redirect: "manual" }).catch((error) => {
      request.signal?.throwIfAborted();
      throw new PeriplusError("input", `Cannot reach <${target}>: ${messageOf(error.cause ?? error)}`);
    });
    if (response.ok) return response;
    await response.body?.cancel();
    const location = response.headers.get("location");
    if (response.status >= 400 || !location)
      throw new PeriplusError("input", `<${target}> answered with status ${response.status}`);
    target = new URL(location, target).href;
    if (response.status === 303) init = { ...init, method: "GET", body: undefined };
  }
  throw new PeriplusError("input", `<${address}> redirects too often`);
}

interface JsonTerm {
  type: string;
  value: string;
  datatype?: string;
  "xml:lang"?: string;
}

export async function callService(
  endpoint: string,
  query: string,
  allowedUrls: readonly string[],
  signal: AbortSignal,
) {
  const headers = { accept: "application/sparql-results+json" };
  const response = await fetchAllowed(
    endpoint,
    { method: "POST", headers, body: new URLSearchParams({ query }), signal },
    allowedUrls,
  );
  const scope = `s${randomBytes(6).toString("hex")}_`;
  try {
    const bindings: Record<string, JsonTerm>[] = JSON.parse(await boundedText(response)).results.bindings;
    return bindings.map(
      (solution) => new Map(Object.entries(solution).map(([name, term]) => [name, termOf(term, scope)])),
    );
  } catch (error) {
    throw new PeriplusError(
      "input",
      `The service <${endpoint}> did not answer with SPARQL JSON results: ${messageOf(error)}`,
    );
  }
}

async function boundedText(response: Response): Promise<string> {
  const blocks: Uint8Array[] = [];
  let bytes = 0;
  for await (const block of response.body ?? []) {
    bytes += block.length;
    if (bytes > MAX_SERVICE_BYTES) throw new Error(`the answer is longer than ${MAX_SERVICE_BYTES} bytes`);
    blocks.push(block);
  }
  return new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(blocks));
}

function termOf(
  { type, value, datatype, "xml:lang": language }: JsonTerm,
  scope: string,
): NamedNode | BlankNode | Literal {
  const iri = (text: string) => {
    if (!isAbsoluteIri(text)) throw new Error(`${JSON.stringify(text)} is not an IRI`);
    return factory.namedNode(text);
  };
  if (type === "uri") return iri(value);
  if (type === "bnode") return factory.blankNode(scope + Buffer.from(value).toString("hex"));
  if ((type !== "literal" && type !== "typed-literal") || typeof value !== "string")
    throw new Error(`there is a term of type ${type}`);
  if (language && !/^[a-z]+(-[a-z0-9]+)*$/i.test(language))
    throw new Error(`${JSON.stringify(language)} is not a language tag`);
  return factory.literal(value, language ? language.toLowerCase() : datatype ? iri(datatype) : undefined);
}
