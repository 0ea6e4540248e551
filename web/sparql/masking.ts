const OPAQUE =
  /<[^\s<>"{}|^`\\]*>|"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?'''|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\\.|#.*/g;

/** The query with spaces in place of its comments, strings and IRIs, so that a brace or a name in it is a real one. */
export function maskedText(query: string, { keepIris = false } = {}): string {
  return query.replace(OPAQUE, (token) => (keepIris && token.startsWith("<") ? token : " ".repeat(token.length)));
}
