import { type ChildProcess, fork } from "node:child_process";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "../../rdf/index.ts";

type Methods = Record<string, (...args: never[]) => unknown>;
type Reply = { value: unknown } | { error: string };

/** The path of a script, given without the extension that differs between the sources and the build. */
export function scriptPath(name: string, base: string): string {
  return fileURLToPath(new URL(name + extname(base), base));
}

/** An engine in a process of its own, where its memory can be measured and it can be stopped. One call at a time. */
export class Remote<Api extends Methods> {
  readonly pid: number;
  readonly #child: ChildProcess;
  readonly #ended: Promise<unknown>;
  #reply: (reply: Reply) => void = () => {};

  constructor(script: string) {
    this.#child = fork(script, { serialization: "advanced" });
    this.pid = this.#child.pid ?? Number.NaN;
    this.#child.on("message", (reply: Reply) => this.#reply(reply));
    this.#child.on("error", (error) => this.#reply({ error: error.message }));
    this.#ended = new Promise((resolve) => this.#child.on("exit", (code, signal) => resolve(signal ?? code)));
    this.#ended.then((cause) => this.#reply({ error: `The engine's process ended with ${cause}` }));
  }

  get running(): boolean {
    return this.#child.connected && !this.#child.killed;
  }

  call<Name extends keyof Api>(name: Name, ...args: Parameters<Api[Name]>): Promise<Awaited<ReturnType<Api[Name]>>> {
    return new Promise((resolve, reject) => {
      this.#reply = (reply) =>
        "error" in reply ? reject(new Error(reply.error)) : resolve(reply.value as Awaited<ReturnType<Api[Name]>>);
      this.#child.send({ name, args });
    });
  }

  /** Waits for a call, but ends the process and gives nothing if it takes more than `limit` milliseconds. */
  async within<Value>(limit: number, call: Promise<Value>): Promise<Value | undefined> {
    const timer = setTimeout(() => this.stop(), limit);
    try {
      return await call;
    } catch (error) {
      if (!this.#child.killed) throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  async stop(): Promise<void> {
    this.#child.kill();
    await this.#ended;
  }
}

/** The other end of a `Remote`. */
export function answerCalls(api: Methods): void {
  process.on("disconnect", () => process.exit());
  process.on("message", async ({ name, args }: { name: string; args: never[] }) => {
    try {
      process.send?.({ value: await api[name](...args) });
    } catch (error) {
      process.send?.({ error: messageOf(error) });
    }
  });
}
