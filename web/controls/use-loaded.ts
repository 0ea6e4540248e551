import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../results/wording.ts";

export interface Loaded<Value> {
  value?: Value;
  fault?: string;
}

/** Loads whenever the key changes, and cancels what is no longer wanted. */
export function useLoaded<Value>(key: string, load: (signal: AbortSignal) => Promise<Value>): Loaded<Value> {
  const [outcome, setOutcome] = useState<Loaded<Value> & { key?: string }>({});
  useEffect(() => {
    const controller = new AbortController();
    const settle = (loaded: Loaded<Value>) => controller.signal.aborted || setOutcome({ key, ...loaded });
    load(controller.signal).then(
      (value) => settle({ value }),
      (error) => settle({ fault: messageOf(error) }),
    );
    return () => controller.abort();
  }, [key]);
  return outcome.key === key ? outcome : {};
}
