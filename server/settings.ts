import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import type { QueryOptions } from "../index.ts";

export interface ServerSettings {
  host: string;
  /** 0 takes any free port. */
  port: number;
  /** What writes must present. Without one the server is read-only. */
  token?: string;
  /** The address that clients use, where a proxy stands in between. */
  publicUrl?: string;
  /** Whether pages on other origins may read. */
  cors: boolean;
  /** Milliseconds for a query or an update, from its arrival to its last byte. 0 sets no limit. */
  timeout: number;
  /** Bytes of a body that is held in memory: a query, an update or a form. */
  maxRequestSize: number;
  /** Bytes of an RDF document sent to the graph store. */
  maxUploadSize: number;
  /** Queries that run at once. */
  maxQueries: number;
  /** Queries that wait for their turn. As many writes may wait. */
  maxQueue: number;
  /** The workbench's base map, as a URL with {z}, {x} and {y}. Without one it draws Natural Earth. */
  tileUrl?: string;
  /** Shown on the map with those tiles. */
  tileCredit?: string;
  /** Where Vite has built the workbench. */
  workbenchFolder: string;
  logLevel: string;
  /** Takes the log, a line of JSON at a time. */
  logStream: { write(line: string): void };
  /** For every query and update, as far as a request does not say otherwise. */
  queryOptions: Omit<QueryOptions, "signal" | "timeout">;
}

const BUILT_WORKBENCH = new URL(import.meta.url.endsWith(".ts") ? "../dist/web" : "../web", import.meta.url);

export function withDefaults(given: Partial<ServerSettings>): ServerSettings {
  return {
    host: "127.0.0.1",
    port: 7878,
    cors: true,
    timeout: 300_000,
    maxRequestSize: 64 * 2 ** 20,
    maxUploadSize: 16 * 2 ** 30,
    maxQueries: Math.max(8, availableParallelism()),
    maxQueue: 128,
    workbenchFolder: fileURLToPath(BUILT_WORKBENCH),
    logLevel: "info",
    logStream: process.stderr,
    queryOptions: {},
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
}
