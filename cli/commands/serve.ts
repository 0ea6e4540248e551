import { type Command, InvalidArgumentError, Option } from "commander";
import type { ResourceOptions } from "../../index.ts";
import type { ServerSettings } from "../../server/index.ts";
import { examples, parseHttpUrl, parseSize, setting, wholeNumber, withOptions, withResourceFlags } from "../flags.ts";
import { listenFlags } from "../listen-flags.ts";
import { type QueryFlags, queryOptionsOf, withQueryFlags } from "../query-flags.ts";
import { announce, serveUntil } from "../serving.ts";
import { withNewOrOldStore, withStore } from "../store-session.ts";

type Flags = QueryFlags & ResourceOptions & Partial<ServerSettings> & { create?: boolean };

const LOG_LEVELS = ["silent", "error", "warn", "info", "debug"];

export function addServe(program: Command): void {
  const command = program
    .command("serve")
    .summary("serve a store over HTTP")
    .description(
      "Serve the workbench, /sparql, /store, /health and /metrics. The server is read-only unless it has a token.",
    )
    .argument("<store>", "the store's folder")
    .addHelpText(
      "after",
      examples(
        "periplus serve places",
        "PERIPLUS_TOKEN=secret periplus serve places --host 0.0.0.0 --port 8080 --timeout 30s",
      ),
    )
    .action(serve);
  withOptions(command, "Server", [
    ...listenFlags(),
    setting("--token <token>", "allow writes that present this, as Bearer or as a Basic password", parseToken),
    new Option("--create", "make the store if there is none"),
    setting("--public-url <url>", "the address that clients use, behind a proxy", parseHttpUrl),
    setting("--no-cors", "do not let pages on other origins read"),
    setting("--log-level <level>", "of the JSON log on standard error (default: info)").choices(LOG_LEVELS),
  ]);
  withOptions(command, "Workbench", [
    setting(
      "--tile-url <url>",
      "base map tiles, with {z}, {x} and {y} (default: built-in Natural Earth)",
      parseTileUrl,
    ),
    setting("--tile-credit <text>", "the attribution that the map shows for those tiles"),
  ]);
  withOptions(command, "Limits", [
    setting(
      "--max-queries <count>",
      "queries that run at once (default: one for each core, at least 8)",
      wholeNumber(1),
    ),
    setting("--max-queue <count>", "queries that may wait; more get 503 (default: 128)", wholeNumber(0)),
    setting("--max-request-size <size>", "of a query, an update or a form (default: 64MB)", parseSize),
    setting("--max-upload-size <size>", "of a document sent to /store (default: 16GB)", parseSize),
  ]);
  withResourceFlags(withQueryFlags(command, "5m"));
}

function parseToken(text: string): string {
  if (text.trim() === "") throw new InvalidArgumentError("A token cannot be empty.");
  return text.trim();
}

/** The host goes into the page's content security policy, so it cannot vary. */
function parseTileUrl(text: string): string {
  const hasPlaces = [/\{z\}/, /\{x\}/, /\{-?y\}/].every((place) => place.test(text));
  if (hasPlaces && /^[\w.:[\]-]+$/.test(new URL(parseHttpUrl(text)).host)) return text;
  throw new InvalidArgumentError("Give a URL on one host, such as https://tiles.example.org/{z}/{x}/{y}.png.");
}

async function serve(path: string, flags: Flags): Promise<void> {
  const { startServer } = await import("../../server/index.ts");
  // The server keeps the time itself, from a request's arrival.
  const queryOptions = await queryOptionsOf({ ...flags, timeout: undefined });
  await (flags.create ? withNewOrOldStore : withStore)(path, flags, async (store, signal) => {
    const server = await startServer(store, { ...flags, queryOptions });
    announce(server, Boolean(flags.token));
    await serveUntil(signal, server);
  });
}
