import { type ErrorCode, messageOf, PeriplusError } from "../rdf/index.ts";

export interface TaskRequest {
  name: string;
  input: unknown;
}

export interface TaskFailure {
  message: string;
  code?: ErrorCode;
  stack?: string;
}

export type TaskReply = { progress: number } | { output: unknown } | { failure: TaskFailure };

export function describeFailure(error: unknown): TaskFailure {
  const code = error instanceof PeriplusError ? error.code : undefined;
  return { message: messageOf(error), code, stack: error instanceof Error ? error.stack : undefined };
}

export function reviveFailure({ message, code, stack }: TaskFailure): Error {
  return Object.assign(code ? new PeriplusError(code, message) : new Error(message), stack && { stack });
}
