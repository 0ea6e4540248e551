import { fault } from "./document-factory.ts";

const DECLARATION = /<!--.*?-->|<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)'|SYSTEM|PUBLIC)|"[^"]*"|'[^']*'/gs;
const PREDEFINED = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));
const MAX_ENTITY_LENGTH = 1 << 20;
const MAX_NESTING = 32;
const FREE_EXPANSION = 1 << 23;
const EXPANSION_PER_CHARACTER = 20;

/** The general entities of a DOCTYPE's internal subset. They may expand only in proportion to the document. */
export class XmlEntities {
  /** An external entity has no text. */
  private readonly declared = new Map<string, string | undefined>();
  private readonly expanded = new Map(PREDEFINED);
  private allowance = FREE_EXPANSION;

  countInput(characters: number): void {
    this.allowance += characters * EXPANSION_PER_CHARACTER;
  }

  /** Adds the entities to the table in which the XML parser looks them up. */
  declare(doctype: string, table: Record<string, string>): void {
    for (const [, name, doubleQuoted, singleQuoted] of doctype.matchAll(DECLARATION)) {
      if (name === undefined || this.declared.has(name) || PREDEFINED.has(name)) continue;
      this.declared.set(name, doubleQuoted ?? singleQuoted);
      Object.defineProperty(table, name, { get: () => this.use(name, 0) });
    }
  }

  private use(name: string, depth: number): string {
    const text = this.expanded.get(name) ?? this.expand(name, depth);
    this.allowance -= text.length;
    if (this.allowance < 0 || text.length > MAX_ENTITY_LENGTH) throw fault(`the entity &${name}; expands too far`);
    return text;
  }

  private expand(name: string, depth: number): string {
    if (!this.declared.has(name)) throw fault(`the entity &${name}; is not declared`);
    const declared = this.declared.get(name);
    if (declared === undefined) throw fault(`the entity &${name}; is external, and external entities are never read`);
    if (depth > MAX_NESTING) throw fault(`the entity &${name}; refers to itself or is nested too deeply`);
    // Character references are replaced once on declaration and once more on use: https://www.w3.org/TR/xml/#sec-entexpand
    const replacement = declared.replace(/&(#\w+);/g, (_, reference) => referencedCharacter(reference));
    if (replacement.includes("<")) throw fault(`the entity &${name}; holds markup, which is not supported`);
    const text = replacement.replace(/&([^\s&;]+);/g, (_, inner: string) =>
      inner.startsWith("#") ? referencedCharacter(inner) : this.use(inner, depth + 1),
    );
    this.expanded.set(name, text);
    return text;
  }
}

function referencedCharacter(reference: string): string {
  const codePoint = Number(`0${reference.slice(1)}`);
  if (!(codePoint > 0 && codePoint <= 0x10ffff)) throw fault(`&${reference}; is not a character`);
  return String.fromCodePoint(codePoint);
}
