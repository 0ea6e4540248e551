import { PeriplusError } from "../rdf/index.ts";

/** A value or row that cannot be read. It stops the run, unless errors are being skipped. */
export class RowError extends PeriplusError {
  constructor(message: string) {
    super("input", message);
  }
}

/** A line or row of an input. */
export interface Place {
  source: string;
  unit: "line" | "row";
  line: number;
}

export interface SkippedValue extends Place {
  reason: string;
}

export interface Remark {
  first: Place;
  count: number;
  text: string;
}

export interface ProblemReport {
  skipped: SkippedValue[];
  remarks: Remark[];
}

/** What one task could not read, or read with a reservation. */
export class Problems {
  readonly #skipErrors: boolean;
  readonly #skipped: SkippedValue[] = [];
  readonly #remarks = new Map<string, Remark>();

  constructor(skipErrors: boolean) {
    this.#skipErrors = skipErrors;
  }

  reject(place: Place, reason: string): void {
    if (!this.#skipErrors) throw inputError(`${describePlace(place)}: ${reason} (--skip-errors leaves it out)`);
    this.#skipped.push({ ...place, reason });
  }

  remark(place: Place, text: string): void {
    const known = this.#remarks.get(text);
    if (known) known.count++;
    else this.#remarks.set(text, { first: place, count: 1, text });
  }

  report(): ProblemReport {
    return { skipped: this.#skipped, remarks: [...this.#remarks.values()] };
  }
}

/** Adds up the remarks of many tasks, so that each is told once. */
export class RemarkTally {
  readonly #remarks = new Map<string, Remark>();

  add(remarks: readonly Remark[]): void {
    for (const { first, count, text } of remarks) {
      const key = `${first.source}\n${text}`;
      const known = this.#remarks.get(key);
      const earliest = known && known.first.line < first.line ? known.first : first;
      this.#remarks.set(key, { first: earliest, count: count + (known?.count ?? 0), text });
    }
  }

  messages(): string[] {
    return [...this.#remarks.values()].map(
      ({ first, count, text }) => `${describePlace(first)}${count > 1 ? ` and ${count - 1} more` : ""}: ${text}`,
    );
  }
}

function describePlace({ source, unit, line }: Place): string {
  return `${source}, ${unit} ${line}`;
}

export function inputError(message: string): PeriplusError {
  return new PeriplusError("input", message);
}

/** A value as a message shows it. */
export function quoted(value: string): string {
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}
