import { once } from "node:events";
import type { RunningServer } from "../server/index.ts";

export async function serveUntil(signal: AbortSignal, server: RunningServer): Promise<void> {
  if (!signal.aborted) await once(signal, "abort");
  await server.close();
}

export function announce({ url }: RunningServer, writable: boolean): void {
  console.log(`Listening on ${url}/ (${writable ? "writes need the token" : "read-only"})`);
  console.log(`SPARQL endpoint: ${url}/sparql`);
}
