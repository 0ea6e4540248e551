import { HttpError } from "./http-errors.ts";

export const FORM = "application/x-www-form-urlencoded";

const MAX_PARAMETERS = 10_000;

/** The parameters of a URL and of a form. A repeated value counts once: Sextant sends each in both places. */
export class Parameters {
  readonly #values = new Map<string, Set<string>>();

  addEncoded(encoded: string): void {
    const pairs = encoded.split("&", MAX_PARAMETERS + 1);
    if (pairs.length > MAX_PARAMETERS) throw new HttpError(413, `A request may have ${MAX_PARAMETERS} parameters`);
    for (const pair of pairs) {
      const equals = pair.includes("=") ? pair.indexOf("=") : pair.length;
      this.add(decoded(pair.slice(0, equals)), decoded(pair.slice(equals + 1)));
    }
  }

  add(name: string, value: string): void {
    this.#values.set(name, (this.#values.get(name) ?? new Set<string>()).add(value));
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  /** Without the empty values that a form sends for fields left blank. */
  all(name: string): string[] {
    return [...(this.#values.get(name) ?? [])].filter((value) => value !== "");
  }

  one(name: string): string | undefined {
    const [value, other] = this.#values.get(name) ?? [];
    if (other !== undefined) throw new HttpError(400, `The request has more than one "${name}"`);
    return value;
  }

  required(name: string): string {
    const value = this.one(name);
    if (value === undefined) throw new HttpError(400, `The request needs the parameter "${name}"`);
    return value;
  }

  /** A name without a value is true. */
  flag(name: string): boolean | undefined {
    const value = this.one(name);
    if (value === undefined) return undefined;
    if (/^(true|1|on|yes|)$/i.test(value)) return true;
    if (/^(false|0|off|no)$/i.test(value)) return false;
    throw new HttpError(400, `The parameter "${name}" must be true or false`);
  }
}

/** URLSearchParams would turn bytes that are not UTF-8 into U+FFFD without a word. */
function decoded(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll("+", " ").replace(/%(?![0-9a-f]{2})/gi, "%25"));
  } catch {
    throw new HttpError(400, "A parameter is not percent-encoded UTF-8");
  }
}
