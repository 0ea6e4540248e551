import { batch, computed, signal } from "@preact/signals";
import { fetchExplanation, fetchTable, type Question } from "../api/client.ts";
import type { Explanation } from "../api/protocol.ts";
import { colouringOf } from "../results/colouring.ts";
import { type Result, resultOf, type Sorting, sortedRows } from "../results/result.ts";
import { messageOf } from "../results/wording.ts";
import { addToHistory } from "./history.ts";
import { theme } from "./theme.ts";

/** What a saved or shared map keeps of a layer. */
export interface LayerSettings extends Question {
  name: string;
  visible: boolean;
  scheme: number;
  colourBy?: string;
}

let layersMade = 0;

/** A query, its result, and how that is shown. */
export class Layer {
  readonly id = ++layersMade;
  readonly name = signal("");
  readonly query = signal("");
  readonly rdfs = signal(false);
  readonly allGraphs = signal(false);
  readonly visible = signal(true);
  readonly scheme = signal(0);
  readonly colourBy = signal<string>();
  readonly sorting = signal<Sorting>();
  readonly result = signal<Result>();
  readonly explanation = signal<Explanation>();
  readonly failure = signal<{ message: string; query: string }>();
  /** Set while a request is under way. */
  readonly running = signal<AbortController>();
  readonly rowsSoFar = signal(0);
  readonly wasCancelled = signal(false);

  readonly colouring = computed(
    () =>
      this.result.value &&
      colouringOf(this.result.value, this.colourBy.value, this.scheme.value, theme.value === "dark"),
  );
  readonly order = computed(() => (this.result.value ? sortedRows(this.result.value, this.sorting.value) : []));

  constructor(settings: LayerSettings) {
    this.name.value = settings.name;
    this.query.value = settings.query;
    this.rdfs.value = settings.rdfs;
    this.allGraphs.value = settings.allGraphs;
    this.visible.value = settings.visible;
    this.scheme.value = settings.scheme;
    this.colourBy.value = settings.colourBy;
  }

  get question(): Question {
    return { query: this.query.value, rdfs: this.rdfs.value, allGraphs: this.allGraphs.value };
  }

  get settings(): LayerSettings {
    const { name, visible, scheme, colourBy } = this;
    return {
      ...this.question,
      name: name.value,
      visible: visible.value,
      scheme: scheme.value,
      colourBy: colourBy.value,
    };
  }

  run(): Promise<void> {
    return this.#attempt(async (question, signal) => {
      const started = performance.now();
      const table = await fetchTable(question, signal, (count) => (this.rowsSoFar.value = count));
      signal.throwIfAborted();
      batch(() => {
        this.sorting.value = undefined;
        this.explanation.value = undefined;
        this.result.value = resultOf(table, question, performance.now() - started);
      });
      addToHistory(question.query, table.rows.length);
    });
  }

  explain(): Promise<void> {
    return this.#attempt(async (question, signal) => {
      this.explanation.value = await fetchExplanation(question, signal);
    });
  }

  /** Closing the connection stops the query on the server too. */
  cancel(): void {
    this.wasCancelled.value = this.running.value !== undefined;
    this.running.value?.abort();
  }

  async #attempt(work: (question: Question, signal: AbortSignal) => Promise<void>): Promise<void> {
    const [question, controller] = [this.question, new AbortController()];
    this.running.value?.abort();
    batch(() => {
      this.running.value = controller;
      this.failure.value = undefined;
      this.wasCancelled.value = false;
      this.rowsSoFar.value = 0;
    });
    try {
      await work(question, controller.signal);
    } catch (error) {
      if (!controller.signal.aborted) this.failure.value = { message: messageOf(error), query: question.query };
    } finally {
      if (this.running.value === controller) this.running.value = undefined;
    }
  }
}
