import { inputError, type Problems } from "../problems.ts";
import type { DocumentPart, RunSettings } from "./records.ts";

/** Notices a mapping that does not fit its JSON or XML, which would otherwise give nothing without a word. */
export class DocumentChecks {
  records = 0;
  readonly #unmatched = new Set<string>();
  readonly #part: DocumentPart;

  constructor(part: DocumentPart) {
    this.#part = part;
  }

  expect(reference: string): void {
    this.#unmatched.add(reference);
  }

  found(reference: string): void {
    if (this.#unmatched.size > 0) this.#unmatched.delete(reference);
  }

  /** Legacy RML's test cases make an error of a field that no record has. RML-Core and GeoTriples allow it. */
  conclude({ fromGeoTriples }: RunSettings, problems: Problems): void {
    const { source, document } = this.#part;
    if (this.records === 0) {
      const text = `the iterator ${source.iterator} matches nothing`;
      if (!fromGeoTriples) problems.remark({ source: document.label, unit: "line", line: 1 }, text);
      return;
    }
    const missing = [...this.#unmatched].find((reference) => /^[\w ]+$/.test(reference));
    if (missing !== undefined && source.dialect === "rml" && !fromGeoTriples) {
      throw inputError(`No record of ${document.label} has the field ${missing}`);
    }
  }
}
