// Asks for one URL again and again. In the clients' process, its times would include their work on large answers.
import { repeatFor, request } from "../harness/clients.ts";
import { answerCalls } from "../harness/remote.ts";

const api = {
  probe: (url: string, ms: number, pause: number) =>
    repeatFor(ms, 1, async () => (await request(url)).arrayBuffer(), pause),
};

export type ProberApi = typeof api;

answerCalls(api);
