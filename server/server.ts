import type { AddressInfo } from "node:net";
import compress from "@fastify/compress";
import cors from "@fastify/cors";
import Fastify, { type FastifyInstance, LogController } from "fastify";
import { PeriplusError, type Store } from "../index.ts";
import { messageOf } from "../rdf/index.ts";
import { type Exchange, handler, type Service } from "./exchange.ts";
import { Gate } from "./gate.ts";
import { graphStore } from "./graph-store.ts";
import { HttpError, sendError } from "./http-errors.ts";
import { addMonitoring } from "./monitoring.ts";
import { type ServerSettings, withDefaults } from "./settings.ts";
import { sparqlEndpoint } from "./sparql-protocol.ts";
import { strabonQuery, strabonStore, strabonUpdate } from "./strabon.ts";
import { addWorkbench } from "./workbench/routes.ts";

export interface RunningServer {
  /** Without a slash at its end. */
  url: string;
  /** Stops listening and lets the requests under way finish. The store stays open. */
  close(): Promise<void>;
}

/** A query with a polygon in it makes a long URL. */
const MAX_HEADER_BYTES = 2 ** 20;

/** How long requests get to finish when the server closes. The last of that is for refusing those that still wait. */
const [GRACE_MS, REFUSAL_MS] = [10_000, 500];

const ENDPOINTS: [paths: string[], respond: (exchange: Exchange) => Promise<void>][] = [
  [["/sparql", "/sparql/"], sparqlEndpoint],
  [["/store", "/store/*"], graphStore],
  [["/Query", "/:application/Query"], strabonQuery],
  [["/Update", "/:application/Update"], strabonUpdate],
  [["/Store", "/:application/Store"], strabonStore],
];

export async function startServer(store: Store, given: Partial<ServerSettings> = {}): Promise<RunningServer> {
  const settings = withDefaults(given);
  const reads = new Gate(settings.maxQueries, settings.maxQueue);
  // Writes run one by one anyway. In a line of their own they cannot take the places of queries.
  const writes = new Gate(1, settings.maxQueue);
  const app = await application({ store, settings, reads, writes });
  const { host, port } = settings;
  try {
    await app.listen({ host, port });
  } catch (cause) {
    await app.close();
    const reason = isPortTaken(cause) ? "it is in use; choose another with --port" : messageOf(cause);
    throw new PeriplusError("input", `Cannot listen on port ${port} of ${host}: ${reason}`, { cause });
  }
  return {
    url: `http://${host.includes(":") ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`,
    close: () => shutDown(app, [reads, writes]),
  };
}

export function isPortTaken(error: unknown): boolean {
  return error instanceof Error && (("code" in error && error.code === "EADDRINUSE") || isPortTaken(error.cause));
}

async function application(service: Service): Promise<FastifyInstance> {
  const { settings } = service;
  const app = Fastify({
    http: { maxHeaderSize: MAX_HEADER_BYTES },
    logger: { level: settings.logLevel, stream: settings.logStream },
    logController: new LogController({ disableRequestLogging: true }),
    routerOptions: { querystringParser: () => ({}) },
    frameworkErrors: sendError,
  });
  // Each endpoint reads its own body, once it knows who sent it and how large it may be.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_, body, done) => done(null, body));
  app.setErrorHandler(sendError);
  app.setNotFoundHandler(() => {
    throw new HttpError(404, "There is nothing at this path. Queries go to /sparql");
  });
  app.addHook("onRequest", async (_, reply) => void reply.header("x-content-type-options", "nosniff"));
  addMonitoring(app, service);
  if (settings.cors) {
    const allowedHeaders = ["accept", "content-type"];
    await app.register(cors, { methods: ["GET", "HEAD", "POST"], allowedHeaders, exposedHeaders: ["retry-after"] });
  }
  await app.register(compress, {
    encodings: ["gzip", "br", "deflate"],
    // Higher levels would be slower than the queries.
    zlibOptions: { level: 1 },
    customTypes: (type) => !type.includes("parquet"),
  });
  addWorkbench(app, service);
  const method = ["GET", "HEAD", "POST", "PUT", "DELETE", "PATCH"];
  for (const [paths, respond] of ENDPOINTS) {
    for (const url of paths) app.route({ method, url, handler: handler(service, respond) });
  }
  return app;
}

async function shutDown(app: FastifyInstance, gates: readonly Gate[]): Promise<void> {
  app.log.info("shutting down");
  // A kept-alive connection becomes idle only when its last response has ended.
  const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
  const lastCall = setTimeout(() => {
    for (const gate of gates) gate.turnAway(new HttpError(503, "The server is shutting down"));
  }, GRACE_MS - REFUSAL_MS);
  const deadline = setTimeout(() => app.server.closeAllConnections(), GRACE_MS);
  try {
    await app.close();
  } finally {
    clearInterval(sweep);
    clearTimeout(lastCall);
    clearTimeout(deadline);
  }
}
