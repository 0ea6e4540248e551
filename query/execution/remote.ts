// The only way out to the network: SERVICE and LOAD, and only to what the operator allows.
import { messageOf, PeriplusError } from "../../rdf/index.ts";
import { parseServiceResults, SERVICE_MEDIA_TYPES } from "./service-results.ts";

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
    if (response.status >= 400 || !location || !URL.canParse(location, target))
      throw new PeriplusError("input", `<${target}> answered with status ${response.status}`);
    target = new URL(location, target).href;
    if (response.status === 303) init = { ...init, method: "GET", body: undefined };
  }
  throw new PeriplusError("input", `<${address}> redirects too often`);
}

export async function callService(
  endpoint: string,
  query: string,
  allowedUrls: readonly string[],
  signal: AbortSignal,
) {
  const headers = { accept: SERVICE_MEDIA_TYPES };
  const response = await fetchAllowed(
    endpoint,
    { method: "POST", headers, body: new URLSearchParams({ query }), signal },
    allowedUrls,
  );
  try {
    return await parseServiceResults(await boundedText(response));
  } catch (error) {
    throw new PeriplusError(
      "input",
      `The service <${endpoint}> did not answer with SPARQL results: ${messageOf(error)}`,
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
