import type { FastifyInstance } from "fastify";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { messageOf } from "../rdf/index.ts";
import type { Service } from "./exchange.ts";
import { HttpError } from "./http-errors.ts";

/** The status that logs and metrics give a response which did not reach its end. */
const BROKEN_OFF = 499;

/** Adds /health, /metrics, and a line of log for each request. */
export function addMonitoring(app: FastifyInstance, service: Service): void {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  addGauges(registry, service);
  observeRequests(app, registry);
  app.get("/metrics", async (_, reply) => reply.type(registry.contentType).send(await registry.metrics()));
  app.get("/health", async () => {
    const { version, triples } = await service.store.info().catch((error) => {
      throw new HttpError(503, messageOf(error));
    });
    return { status: "ok", version, triples };
  });
}

function observeRequests(app: FastifyInstance, registry: Registry): void {
  const requests = new Counter({
    name: "periplus_http_requests_total",
    help: "Requests answered",
    labelNames: ["method", "route", "status"],
    registers: [registry],
  });
  const durations = new Histogram({
    name: "periplus_http_request_duration_seconds",
    help: "Time from a request's arrival to its last byte",
    labelNames: ["route"],
    buckets: [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60, 300],
    registers: [registry],
  });
  app.addHook("onRequest", async (request, reply) => {
    const started = performance.now();
    // A closed socket has no address.
    const { method, ip } = request;
    reply.raw.once("close", () => {
      const route = request.routeOptions.url ?? "other";
      const status = reply.raw.writableFinished ? reply.statusCode : BROKEN_OFF;
      const milliseconds = Math.round(performance.now() - started);
      requests.inc({ method, route, status });
      durations.observe({ route }, (performance.now() - started) / 1000);
      // Neither headers nor parameters are logged, since either may hold a secret.
      request.log.info({ method, path: request.url.split("?")[0], status, milliseconds, ip }, "request");
    });
  });
}

function addGauges(registry: Registry, { store, reads, writes }: Service): void {
  const gauges: [name: string, help: string, read: () => number | Promise<number>][] = [
    ["queries_running", "Queries under way", () => reads.running],
    ["queries_waiting", "Queries that wait for their turn", () => reads.waiting],
    ["writes_waiting", "Writes that wait for their turn", () => writes.waiting],
    ["store_triples", "Triples in all graphs", async () => (await store.info()).triples],
    ["store_bytes", "Size of the store's files", async () => (await store.info()).bytes],
    ["store_segments", "Segments of the store", async () => (await store.info()).segments],
  ];
  for (const [name, help, read] of gauges) {
    new Gauge({
      name: `periplus_${name}`,
      help,
      registers: [registry],
      async collect() {
        try {
          this.set(await read());
        } catch {
          // The other metrics matter most while the store cannot be read.
          this.remove();
        }
      },
    });
  }
}
