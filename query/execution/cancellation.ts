import { PeriplusError } from "../../rdf/index.ts";

export interface Cancellation {
  signal: AbortSignal;
  /** Call when the work is over. */
  release(): void;
}

/** One signal for a time limit and for any of several others, whose reason is always ours. */
export function cancellation(timeout: number | undefined, ...signals: (AbortSignal | undefined)[]): Cancellation {
  const controller = new AbortController();
  const cancel = () => {
    const reason = signals.find((signal) => signal?.aborted)?.reason;
    controller.abort(
      reason instanceof PeriplusError
        ? reason
        : new PeriplusError("cancelled", "The query was cancelled", { cause: reason }),
    );
  };
  const expire = () =>
    controller.abort(
      new PeriplusError("timeout", `The query took longer than its limit of ${(timeout ?? 0) / 1000} s`),
    );
  const timer = timeout && timeout < 2 ** 31 ? setTimeout(expire, timeout).unref() : undefined;
  for (const signal of signals) signal?.addEventListener("abort", cancel);
  if (signals.some((signal) => signal?.aborted)) cancel();
  return {
    signal: controller.signal,
    release() {
      clearTimeout(timer);
      for (const signal of signals) signal?.removeEventListener("abort", cancel);
    },
  };
}
