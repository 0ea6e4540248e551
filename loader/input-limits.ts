// Bounds on input that no real data meets, so that a small hostile or broken file cannot fill the disk or the memory.
import { PeriplusError } from "../rdf/index.ts";

const MB = 2 ** 20;

/** Of a literal, and of a line of N-Triples or N-Quads. */
export const MOST_TERM_BYTES = 256 * MB;

const FREE_EXPANSION = 256 * MB;
/** Padded dBase tables pack to a few hundredths of their size. Deflate itself can reach a thousandth. */
const MOST_EXPANSION = 500;

export function tooLong(what: string): PeriplusError {
  return new PeriplusError("limit", `${what} is longer than the ${MOST_TERM_BYTES / MB} MB that Periplus takes`);
}

export function checkExpansion(label: string, packedBytes: number, unpackedBytes: number): void {
  if (unpackedBytes <= FREE_EXPANSION + packedBytes * MOST_EXPANSION) return;
  const advice = "if you trust it, unpack it yourself and load what it holds";
  throw new PeriplusError("limit", `${label} unpacks to more than ${MOST_EXPANSION} times its size: ${advice}`);
}
