import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { HttpError } from "./http-errors.ts";
import type { ServerSettings } from "./settings.ts";

const CHALLENGE = { "www-authenticate": ['Basic realm="Periplus", charset="UTF-8"', 'Bearer realm="Periplus"'] };

export function checkMayWrite(headers: IncomingHttpHeaders, { token, publicUrl }: ServerSettings): void {
  if (!token) throw new HttpError(403, "This server is read-only: start it with --token to allow writes");
  // A browser adds the Basic credentials it remembers to any page's form, so the token alone proves too little.
  if (isFromOtherOrigin(headers, publicUrl)) throw new HttpError(403, "A page on another origin may not write");
  const presented = presentedToken(headers.authorization ?? "");
  if (presented === undefined) {
    throw new HttpError(401, "A write needs the token, as a Bearer token or a Basic password", CHALLENGE);
  }
  // Digests have equal lengths, so not even the token's length shows in the time taken.
  if (!timingSafeEqual(digest(presented), digest(token))) throw new HttpError(401, "The token is wrong", CHALLENGE);
}

function isFromOtherOrigin({ origin, host, "sec-fetch-site": site }: IncomingHttpHeaders, publicUrl?: string): boolean {
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  if (origin === undefined) return false;
  if (!URL.canParse(origin)) return true;
  return publicUrl ? origin !== new URL(publicUrl).origin : new URL(origin).host !== host;
}

/** With Basic, the password; or the user's name when there is no password. */
function presentedToken(authorization: string): string | undefined {
  const [, scheme, credentials] = /^(bearer|basic) +(.+)$/i.exec(authorization) ?? [];
  if (scheme?.toLowerCase() !== "basic") return credentials;
  const [user, ...password] = Buffer.from(credentials, "base64").toString().split(":");
  return password.join(":") || user;
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
