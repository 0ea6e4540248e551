// XPath's regular expressions, in JavaScript's and RE2's dialects. https://www.w3.org/TR/xpath-functions-31/#regex-syntax

export interface CompiledRegex {
  javascript: RegExp;
  /** Absent when the pattern needs something that RE2 lacks, such as a back-reference. */
  re2?: string;
  groups: number;
  /** The `q` flag: neither the pattern nor a replacement has special characters. */
  isLiteral: boolean;
}

const NAME_START = "\\p{L}_:";
const NAME_PART = "\\p{L}\\p{M}\\p{Nd}_:.\\-";

/** What each escape puts into a class. In upper case it is the complement. */
const CLASS_ESCAPES: Record<string, string> = {
  d: "\\p{Nd}",
  s: " \\t\\n\\r",
  // XPath leaves out the underscore, but no author of a pattern expects that.
  w: "\\p{L}\\p{M}\\p{N}\\p{S}_",
  i: NAME_START,
  c: NAME_PART,
};

const TOKEN = /\\[pP]\{[^}]*\}|\\.|-\[\^?|\[\^?|\(\?[<=!]|\{\d+(?:,\d*)?\}|./gsu;
/** Only a line feed ends a line in XPath, while JavaScript knows three more. */
const LINE_ANCHORS = new Map([
  ["^", "(?<![^\\n])"],
  ["$", "(?![^\\n])"],
]);
const RE2_MAX_REPEAT = 100;
/** RE2 spells out each repeat of a Unicode class, and refuses a program that grows too large. */
const RE2_MAX_CLASSES = 200;

function isTooLargeForRe2(source: string): boolean {
  const classes = source.match(/\\p\{/gi)?.length ?? 0;
  const repeats = [...source.matchAll(/[{,](\d+),?\}/g)].reduce((sum, [, count]) => sum + Number(count), 0);
  return classes > 0 && classes + repeats > RE2_MAX_CLASSES;
}

/** Undefined for a pattern or flags that are not valid. */
export function compileRegex(pattern: string, flags: string): CompiledRegex | undefined {
  if (!/^[smixq]*$/.test(flags)) return undefined;
  const isLiteral = flags.includes("q");
  const modes = [..."ims"].filter((flag) => flags.includes(flag) && (flag === "i" || !isLiteral)).join("");
  const tokens = isLiteral
    ? [...pattern].map((character) => (/[\w\s]/.test(character) ? character : `\\${character}`))
    : pattern.match(TOKEN);
  const newTranslator = () => new Translator(tokens ?? [], flags.includes("x") && !isLiteral, modes.includes("s"));
  const translator = newTranslator();
  const source = translator.pattern();
  try {
    const javascript = new RegExp(
      modes.includes("m") ? newTranslator().pattern(LINE_ANCHORS) : source,
      `gu${modes.replace("m", "")}`,
    );
    const groups = (new RegExp(`${source}|`, "u").exec("")?.length ?? 1) - 1;
    const re2 =
      translator.suitsRe2 && !isTooLargeForRe2(source)
        ? `(?${modes || "-i"})${source.replace(/\\u\{/g, "\\x{")}`
        : undefined;
    return { javascript, re2, groups, isLiteral };
  } catch {
    return undefined;
  }
}

class Translator {
  suitsRe2 = true;
  readonly #tokens: string[];
  readonly #skipsSpace: boolean;
  readonly #dotMatchesAll: boolean;
  #at = 0;

  constructor(tokens: string[], skipsSpace: boolean, dotMatchesAll: boolean) {
    this.#tokens = tokens;
    this.#skipsSpace = skipsSpace;
    this.#dotMatchesAll = dotMatchesAll;
  }

  pattern(replaced: ReadonlyMap<string, string> = new Map()): string {
    let source = "";
    while (this.#at < this.#tokens.length) {
      const token = this.#tokens[this.#at++];
      source += replaced.get(token) ?? this.#atom(token);
    }
    return source;
  }

  #atom(token: string): string {
    if (token.startsWith("-[")) return `-${this.#class(token.endsWith("^"))}`;
    if (token.startsWith("[")) return this.#class(token.endsWith("^"));
    if (token === ".") return this.#dotMatchesAll ? "." : "[^\\n\\r]";
    if (this.#skipsSpace && /^[ \t\n\r]$/.test(token)) return "";
    const repeats = token.startsWith("{") ? (token.match(/\d+/g) ?? []) : [];
    const nestsRepeats = repeats.length > 0 && this.#tokens[this.#at - 2] === ")";
    if (/^\(\?|^\\[1-9]/.test(token) || nestsRepeats || repeats.some((count) => Number(count) > RE2_MAX_REPEAT))
      this.suitsRe2 = false;
    const members = token.startsWith("\\") ? CLASS_ESCAPES[token[1]?.toLowerCase()] : undefined;
    if (members) return `[${token[1] === token[1].toUpperCase() ? "^" : ""}${members}]`;
    return token === "]" || token === "}" ? escaped(token) : this.#plain(token);
  }

  #plain(token: string): string {
    if (token === "\0") return escaped(token);
    if (!token.startsWith("\\") || token.length === 1) return token;
    if (/^\\[pP]\{/.test(token)) {
      if (!/^\\[pP]\{[LMNPZS][a-z]?\}$/.test(token)) this.suitsRe2 = false;
      return token.replace(/\{Is(\w+)\}/, (_, block) => (block === "BasicLatin" ? "{ASCII}" : `{Script=${block}}`));
    }
    if (/^\\[a-zA-Z]/.test(token) && !/^\\[nrtbB]/.test(token)) this.suitsRe2 = false;
    return /^\\[a-zA-Z0-9]/.test(token) ? token : escaped(token.slice(1));
  }

  /** Reads up to the closing bracket. Complements within a class, and subtraction, need alternatives and look-ahead. */
  #class(isNegated: boolean): string {
    let [members, subtracted] = ["", ""];
    const complements: string[] = [];
    for (let token = this.#tokens[this.#at++]; token !== "]"; token = this.#tokens[this.#at++]) {
      if (token === undefined || /^\\b/i.test(token)) return "[";
      const escapes = token.startsWith("\\") ? CLASS_ESCAPES[token[1]?.toLowerCase()] : undefined;
      if (token.startsWith("-[")) subtracted = this.#class(token.endsWith("^"));
      else if (escapes && token[1] === token[1].toUpperCase()) complements.push(`[^${escapes}]`);
      else if (token === "-" && /^\\[dswicp]/i.test(this.#tokens[this.#at - 2])) members += escaped(token);
      else members += escapes ?? (token.startsWith("[") ? [...token].map(escaped).join("") : this.#plain(token));
    }
    if (members === "" && complements.length === 0) return "[";
    const alternatives = [...(members ? [`[${members.replace(/^\^/, "\\^")}]`] : []), ...complements].join("|");
    if (subtracted || (isNegated && complements.length > 0)) this.suitsRe2 = false;
    const negated = complements.length > 0 ? `(?:(?!${alternatives})[^])` : `[^${members}]`;
    const group = isNegated ? negated : complements.length > 0 ? `(?:${alternatives})` : alternatives;
    return subtracted ? `(?:(?!${subtracted})${group})` : group;
  }
}

function escaped(character: string): string {
  return `\\u{${character.codePointAt(0)?.toString(16)}}`;
}

/** A replacement as text and group numbers. Undefined if it is not valid, or if the pattern matches nothing at all. */
export function parseReplacement(replacement: string, regex: CompiledRegex): (string | number)[] | undefined {
  if ("".search(regex.javascript) === 0) return undefined;
  if (regex.isLiteral) return [replacement];
  const parts: (string | number)[] = [];
  for (const token of replacement.match(/\\[\\$]|\$\d+|[^\\$]+|./gs) ?? []) {
    if (token === "\\" || token === "$") return undefined;
    if (!token.startsWith("$")) {
      parts.push(token.startsWith("\\") ? token[1] : token);
      continue;
    }
    // Digits count toward the group's number only as long as there is such a group.
    let digits = token.slice(1);
    while (digits.length > 1 && Number(digits) > regex.groups) digits = digits.slice(0, -1);
    parts.push(Number(digits) <= regex.groups ? Number(digits) : "", token.slice(1 + digits.length));
  }
  return parts;
}
