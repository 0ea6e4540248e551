// biome-ignore lint/suspicious/noControlCharactersInRegex: the IRIREF production names them
const ABSOLUTE_IRI = /^[A-Za-z][A-Za-z0-9+.-]*:[^\u0000-\u0020<>"{}|^`\\]*$/;
const SCHEME = /^[A-Za-z][A-Za-z0-9+.-]*:/;
const COMPONENTS = /^([^:/?#]+:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/s;
const LONE_SURROGATE = /\p{Surrogate}/u;

export function hasScheme(iri: string): boolean {
  return SCHEME.test(iri);
}

/** Whether text can be encoded as UTF-8 without loss. */
export function isUnicode(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}

/** Whether N-Triples accepts the IRI: it has a scheme and none of the characters that IRIREF forbids. */
export function isAbsoluteIri(iri: string): boolean {
  return ABSOLUTE_IRI.test(iri) && isUnicode(iri);
}

/**
 * Resolves a reference by RFC 3986 section 5.2. An absolute IRI comes back unchanged, as RDF compares IRIs as text.
 * Gives undefined when the result is not a valid absolute IRI.
 */
export function resolveIri(relative: string, base: string | undefined): string | undefined {
  const iri = hasScheme(relative) ? relative : base && resolveReference(relative, base);
  return iri && isAbsoluteIri(iri) ? iri : undefined;
}

function resolveReference(relative: string, base: string): string | undefined {
  const [, badScheme, authority, path = "", query, fragment = ""] = COMPONENTS.exec(relative) ?? [];
  const [, scheme, baseAuthority = "", basePath = "", baseQuery = ""] = COMPONENTS.exec(base) ?? [];
  if (badScheme || !scheme) return undefined;
  if (authority) return scheme + authority + removeDotSegments(path) + (query ?? "") + fragment;
  if (path === "") return scheme + baseAuthority + basePath + (query ?? baseQuery) + fragment;
  const folder = baseAuthority && basePath === "" ? "/" : basePath.slice(0, basePath.lastIndexOf("/") + 1);
  const merged = path.startsWith("/") ? path : folder + path;
  return scheme + baseAuthority + removeDotSegments(merged) + (query ?? "") + fragment;
}

function removeDotSegments(path: string): string {
  if (!path.startsWith(".") && !path.includes("/.")) return path;
  const root = path.startsWith("/") ? "/" : "";
  const segments = path.slice(root.length).split("/");
  const kept: string[] = [];
  for (const [index, segment] of segments.entries()) {
    if (segment === "..") kept.pop();
    if (segment !== "." && segment !== "..") kept.push(segment);
    else if (index === segments.length - 1) kept.push("");
  }
  return root + kept.join("/");
}
