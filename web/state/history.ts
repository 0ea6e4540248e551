import { signal } from "@preact/signals";
import { recall, remember } from "./remembering.ts";

interface PastQuery {
  query: string;
  time: number;
  rows: number;
}

const MOST_KEPT = 50;
const stored = recall("history");

export const pastQueries = signal<PastQuery[]>(
  Array.isArray(stored) ? stored.filter((entry) => typeof entry?.query === "string") : [],
);

export function addToHistory(query: string, rows: number): void {
  const others = pastQueries.value.filter((entry) => entry.query !== query);
  keep([{ query, rows, time: Date.now() }, ...others].slice(0, MOST_KEPT));
}

export function clearHistory(): void {
  keep([]);
}

function keep(entries: PastQuery[]): void {
  pastQueries.value = entries;
  remember("history", entries);
}
