import { PeriplusError } from "../../rdf/index.ts";

/** By Joda's letter: the directive for one letter, for two, and so on. The last serves for any more. */
const DIRECTIVES: Record<string, string[]> = {
  y: ["%Y", "%y", "%Y"],
  Y: ["%Y", "%y", "%Y"],
  M: ["%m", "%m", "%b", "%B"],
  d: ["%d"],
  D: ["%j"],
  E: ["%a", "%a", "%a", "%A"],
  H: ["%H"],
  h: ["%I"],
  a: ["%p"],
  m: ["%M"],
  s: ["%S"],
  S: ["%g", "%g", "%g", "%f", "%f", "%f", "%n"],
  Z: ["%z"],
  X: ["%z"],
};

/** From a Joda pattern such as `yyyy-MM-dd'T'HH:mm` to DuckDB's strptime. */
export function strptimeFormatOf(pattern: string): string {
  return pattern.replace(/'((?:[^']|'')*)'|([a-zA-Z])\2*|%/g, (token, quoted?: string, letter?: string) => {
    if (letter === undefined)
      return (quoted === "" ? "'" : (quoted ?? token)).replaceAll("''", "'").replaceAll("%", "%%");
    const directives = DIRECTIVES[letter];
    if (!directives)
      throw new PeriplusError("unsupported", `The date pattern ${pattern} has ${token}, which is not supported`);
    return directives[Math.min(token.length, directives.length) - 1];
  });
}
