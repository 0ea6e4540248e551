import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import type { Exchange } from "../exchange.ts";
import { HttpError } from "../http-errors.ts";

const MEDIA_TYPES = new Map([
  [".js", "text/javascript; charset=utf-8"],
  [".css", "text/css; charset=utf-8"],
  [".svg", "image/svg+xml"],
]);

export async function sendPage(exchange: Exchange): Promise<void> {
  const { reply, settings } = exchange;
  const page = await builtFile(exchange, "index.html");
  if (!page) return void reply.type("text/plain; charset=utf-8").send(notBuilt(exchange.url("/sparql")));
  // The editor adds a style sheet of its own, which the nonce lets in.
  const nonce = randomBytes(16).toString("base64");
  reply
    .header("content-security-policy", policyFor(nonce, settings.tileUrl))
    .header("cache-control", "no-store")
    .type("text/html; charset=utf-8")
    .send(page.toString().replace("{{nonce}}", nonce));
}

export async function sendAsset(exchange: Exchange): Promise<void> {
  const { name } = exchange.request.params as { name: string };
  const mediaType = /^\w[\w.-]*$/.test(name) && MEDIA_TYPES.get(extname(name));
  const content = mediaType && (await builtFile(exchange, join("assets", name)));
  if (!content) throw new HttpError(404, "The workbench has no such file");
  // An asset's name holds a hash of its content.
  exchange.reply.header("cache-control", "public, max-age=31536000, immutable").type(mediaType).send(content);
}

async function builtFile({ settings }: Exchange, path: string): Promise<Buffer | undefined> {
  try {
    return await readFile(join(settings.workbenchFolder, path));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

function policyFor(nonce: string, tileUrl: string | undefined): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    `img-src 'self'${tileUrl ? ` ${new URL(tileUrl).origin}` : ""}`,
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

function notBuilt(endpoint: string): string {
  return `The workbench is not built. Run "npm run build", then reload this page.

The endpoint works without it:

curl ${endpoint} --data-urlencode 'query=SELECT * { ?s ?p ?o } LIMIT 10'
`;
}
