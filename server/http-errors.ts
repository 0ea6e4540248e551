import type { FastifyReply, FastifyRequest } from "fastify";
import { type ErrorCode, messageOf, PeriplusError } from "../rdf/index.ts";

/** A refusal that only HTTP knows of. */
export class HttpError extends Error {
  readonly statusCode: number;
  readonly headers: Record<string, string | string[]>;

  constructor(statusCode: number, message: string, headers: HttpError["headers"] = {}) {
    super(message);
    this.statusCode = statusCode;
    this.headers = headers;
  }
}

const STATUSES: Record<ErrorCode, number> = {
  syntax: 400,
  usage: 400,
  input: 400,
  unsupported: 400,
  forbidden: 403,
  limit: 422,
  store: 500,
  locked: 503,
  cluster: 503,
  cancelled: 503,
  timeout: 504,
};

const RETRY_SECONDS = 2;

export function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  // Fastify's own refusals carry a status too.
  const known = error instanceof PeriplusError ? STATUSES[error.code] : (error as Partial<HttpError>)?.statusCode;
  const status = known ?? 500;
  if (status === 500) request.log.error({ err: error }, "request failed");
  if (status === 503) reply.header("retry-after", RETRY_SECONDS);
  if (error instanceof HttpError) reply.headers(error.headers);
  const message = known ? messageOf(error) : `Internal error: the server's log has the cause under ${request.id}`;
  return reply.code(status).type("text/plain; charset=utf-8").send(`${message}\n`);
}
