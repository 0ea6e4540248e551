/** What went wrong, for programs: the CLI and the server choose their status from it. */
export type ErrorCode =
  | "syntax"
  | "usage"
  | "input"
  | "unsupported"
  | "forbidden"
  | "store"
  | "locked"
  | "limit"
  | "timeout"
  | "cancelled"
  | "cluster";

/** A failure whose message is meant for the user. Any other error is a defect. */
export class PeriplusError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = "PeriplusError";
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
