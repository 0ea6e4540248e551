import type { SkippedStatement } from "../index.ts";
import { counted, printable, printWarning } from "./wording.ts";

interface Progress {
  phase: string;
  fraction: number;
  statements?: number;
}

const WIDTH = 24;
const REDRAW_MS = 100;
const CLEAR_LINE = "\r\x1b[K";

/** One line on standard error, drawn only on a terminal. */
export class ProgressBar {
  readonly #enabled: boolean;
  #drawnAt: number | undefined;

  constructor(quiet = false) {
    this.#enabled = !quiet && process.stderr.isTTY && process.env.TERM !== "dumb";
  }

  /** Runs work that reports its progress, and removes the bar afterwards. */
  async during<T>(work: (onProgress: (progress: Progress) => void) => Promise<T>): Promise<T> {
    try {
      return await work((progress) => this.#draw(progress));
    } finally {
      this.clear();
    }
  }

  readonly onWarning = (message: string): void => {
    this.clear();
    printWarning(message);
  };

  readonly onSkipped = ({ source, line, reason }: SkippedStatement): void => {
    this.clear();
    console.error(printable(`skipped ${source}:${line}: ${reason}`));
  };

  clear(): void {
    if (this.#drawnAt !== undefined) process.stderr.write(CLEAR_LINE);
    this.#drawnAt = undefined;
  }

  #draw({ phase, fraction, statements }: Progress): void {
    if (!this.#enabled || (fraction > 0 && Date.now() - (this.#drawnAt ?? 0) < REDRAW_MS)) return;
    this.#drawnAt = Date.now();
    const done = Math.min(1, fraction || 0);
    const bar = "█".repeat(Math.round(done * WIDTH)).padEnd(WIDTH, "░");
    const total = statements === undefined ? "" : counted(statements, "statement");
    const line = `${phase.padEnd(9)} ${bar} ${String(Math.floor(done * 100)).padStart(3)}%  ${total}`;
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }
}
