import type { FastifyReply, FastifyRequest, RouteHandlerMethod } from "fastify";
import { PeriplusError, type Store } from "../index.ts";
import { checkMayWrite } from "./authorisation.ts";
import type { Gate } from "./gate.ts";
import { HttpError } from "./http-errors.ts";
import { Parameters } from "./parameters.ts";
import { bodyText } from "./request-body.ts";
import type { ServerSettings } from "./settings.ts";

/** What all requests share. */
export interface Service {
  store: Store;
  settings: ServerSettings;
  reads: Gate;
  writes: Gate;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** One request and its response. */
export class Exchange {
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  readonly store: Store;
  readonly settings: ServerSettings;
  readonly parameters = new Parameters();
  readonly #service: Service;
  readonly #controller = new AbortController();

  constructor(service: Service, request: FastifyRequest, reply: FastifyReply) {
    this.request = request;
    this.reply = reply;
    this.store = service.store;
    this.settings = service.settings;
    this.#service = service;
    const end = () => this.#controller.abort(new PeriplusError("cancelled", "The connection has closed"));
    if (reply.raw.destroyed) end();
    else reply.raw.once("close", end);
    if (request.url.includes("?")) this.parameters.addEncoded(request.url.slice(request.url.indexOf("?") + 1));
  }

  /** Aborts when the time is up, the client has gone, or the response is complete. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** The absolute URL of one of the server's paths; by default of the requested one. */
  url(path = this.request.url.split("?")[0]): string {
    const root = this.settings.publicUrl ?? `http://${this.request.host || "localhost"}`;
    if (!URL.canParse(root)) throw new HttpError(400, "The Host header names no host");
    return root.replace(/\/$/, "") + path;
  }

  bodyText(): Promise<string> {
    return bodyText(this.request, this.settings.maxRequestSize);
  }

  checkMayWrite(): void {
    checkMayWrite(this.request.headers, this.settings);
  }

  beginRead(): Promise<void> {
    this.startClock();
    return this.#service.reads.enter(this.signal);
  }

  beginWrite(): Promise<void> {
    this.checkMayWrite();
    return this.#service.writes.enter(this.signal);
  }

  /** The `timeout` parameter, in seconds, can only shorten the server's. */
  startClock(): void {
    const asked = Number(this.parameters.one("timeout") || Number.POSITIVE_INFINITY) * 1000;
    if (!(asked > 0)) throw new HttpError(400, 'The parameter "timeout" must be a positive number of seconds');
    const limit = Math.min(asked, this.settings.timeout || Number.POSITIVE_INFINITY);
    if (limit > LONGEST_TIMER_MS || this.signal.aborted) return;
    const expire = () => this.#controller.abort(new PeriplusError("timeout", `Timed out after ${limit / 1000} s`));
    const timer = setTimeout(expire, limit);
    this.signal.addEventListener("abort", () => clearTimeout(timer));
  }
}

export function handler(service: Service, respond: (exchange: Exchange) => Promise<unknown>): RouteHandlerMethod {
  return async (request, reply) => {
    const exchange = new Exchange(service, request, reply);
    try {
      await respond(exchange);
    } catch (error) {
      throw exchange.signal.aborted ? exchange.signal.reason : error;
    }
    return reply;
  };
}

export function methodNotAllowed({ request }: Exchange, ...allowed: string[]): HttpError {
  return new HttpError(405, `${request.method} is not allowed here: use ${allowed.join(" or ")}`, {
    allow: allowed.join(", "),
  });
}
