// https://www.w3.org/TR/sparql11-query/#codepointEscape
// As in Turtle and SPARQL 1.2, an escaped quote or line break stays inside its string, and "\\u0041" has no escape.

const LONG_STRING = String.raw`"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?'''`;
const STRING = String.raw`"(?:\\.|[^"\\\n\r])*"|'(?:\\.|[^'\\\n\r])*'`;
const CODEPOINT = String.raw`\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}`;
const TOKEN = new RegExp(String.raw`${LONG_STRING}|${STRING}|<[^<>"\s]*>|#[^\n\r]*|${CODEPOINT}|\\.`, "gs");
const ESCAPE = new RegExp(String.raw`${CODEPOINT}|\\.`, "gs");

const IN_STRING: Record<string, string> = { '"': '\\"', "'": "\\'", "\\": "\\\\", "\n": "\\n", "\r": "\\r" };
const LAST_CODEPOINT = 0x10ffff;

export interface Unescaped {
  text: string;
  /** Where a place in `text` was before. */
  originalOffset(offset: number): number;
}

/** An escape that names no character stays, for the lexer to refuse. */
export function withoutCodepointEscapes(given: string): Unescaped {
  if (!/\\u/i.test(given)) return { text: given, originalOffset: (offset) => offset };
  const shifts: { from: number; by: number }[] = [];
  let saved = 0;
  const text = given.replace(TOKEN, (token, start) =>
    token.startsWith("#")
      ? token
      : token.replace(ESCAPE, (written, at) => {
          const codepoint = written.length > 2 ? Number.parseInt(written.slice(2), 16) : Number.NaN;
          if (!(codepoint <= LAST_CODEPOINT)) return written;
          const character = String.fromCodePoint(codepoint);
          const meant = (/^["']/.test(token) && IN_STRING[character]) || character;
          saved += written.length - meant.length;
          shifts.push({ from: start + at + written.length - saved, by: saved });
          return meant;
        }),
  );
  return { text, originalOffset: (offset) => offset + (shifts.findLast(({ from }) => from <= offset)?.by ?? 0) };
}
