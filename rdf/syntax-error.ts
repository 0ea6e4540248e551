import { PeriplusError } from "./errors.ts";

export class RdfSyntaxError extends PeriplusError {
  readonly source: string;
  /** Counts from 1. */
  readonly line: number;
  readonly reason: string;

  constructor(source: string, line: number, reason: string) {
    super("syntax", `${source}:${line}: ${reason}`);
    this.name = "RdfSyntaxError";
    this.source = source;
    this.line = line;
    this.reason = reason;
  }
}
