import { setTimeout as sleep } from "node:timers/promises";
import { timed } from "./timing.ts";

const REQUEST_LIMIT = 120_000;

export interface Tally {
  times: number[];
  errors: string[];
}

export async function request(url: string, options: RequestInit = {}): Promise<Response> {
  const response = await fetch(url, { ...options, signal: AbortSignal.timeout(REQUEST_LIMIT) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`);
  return response;
}

export async function repeatFor(ms: number, clients: number, send: () => Promise<unknown>, pause = 0): Promise<Tally> {
  const end = performance.now() + ms;
  const tally: Tally = { times: [], errors: [] };
  const client = async () => {
    while (performance.now() < end) {
      await timed(send).then(
        ({ ms }) => tally.times.push(ms),
        (error) => tally.errors.push(String(error)),
      );
      await sleep(pause);
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  return tally;
}
