import { closeSync, openSync, renameSync, writeFileSync } from "node:fs";
import { draftOf } from "../storage/index.ts";

/** A task's output. It appears whole or not at all, so the task can run twice. */
export class ScratchFile {
  bytes = 0;
  readonly #path: string;
  readonly #unfinishedPath: string;
  #file: number | undefined;

  constructor(path: string) {
    this.#path = path;
    this.#unfinishedPath = draftOf(path);
    this.#file = openSync(this.#unfinishedPath, "w");
  }

  static async write<Result>(path: string, fill: (file: ScratchFile) => Promise<Result>): Promise<Result> {
    const file = new ScratchFile(path);
    try {
      const result = await fill(file);
      file.#close();
      renameSync(file.#unfinishedPath, file.#path);
      return result;
    } finally {
      file.#close();
    }
  }

  append(data: Uint8Array | string): void {
    if (this.#file === undefined) throw new Error(`${this.#path} is closed`);
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    writeFileSync(this.#file, bytes);
    this.bytes += bytes.length;
  }

  #close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}
