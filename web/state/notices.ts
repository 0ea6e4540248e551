import { signal } from "@preact/signals";
import { messageOf } from "../results/wording.ts";

export const notice = signal<{ text: string; isFault: boolean }>();
let timer: number | undefined;

export function announce(text: string, isFault = false): void {
  notice.value = { text, isFault };
  clearTimeout(timer);
  timer = window.setTimeout(() => (notice.value = undefined), isFault ? 10_000 : 4000);
}

export function report(error: unknown): void {
  announce(messageOf(error), true);
}
