import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { errorCode } from "../../storage/index.ts";

/** One listener serves them all, since Node.js warns of a leak at the eleventh. */
const running = new Set<StartedProcess>();
process.on("exit", () => {
  for (const started of running) started.signal("SIGKILL");
});

/** A process in a group of its own, with everything that it has printed. It does not outlive this one. */
export class StartedProcess {
  readonly process: ChildProcess;
  readonly exited: Promise<number | null>;
  output = "";

  constructor(command: string, args: string[], options: SpawnOptions = {}) {
    this.process = spawn(command, args, { ...options, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream?.on("data", (text) => {
        this.output += text;
        this.process.emit("output");
      });
    }
    running.add(this);
    this.exited = once(this.process, "close")
      .then(([code]) => code)
      .finally(() => running.delete(this));
  }

  /** Waits until it prints this, from now on or from an earlier place in its output. */
  async prints(pattern: RegExp, from = this.output.length): Promise<void> {
    const ended = this.exited.then(() => "ended");
    while (!pattern.test(this.output.slice(from))) {
      const printed = new Promise((resolve) => this.process.once("output", resolve));
      if ((await Promise.race([printed, ended])) !== "ended") continue;
      throw new Error(`It ended before it printed ${pattern}:\n${this.output}`);
    }
  }

  /** Signals it and its children. */
  signal(name: NodeJS.Signals): void {
    const { pid, exitCode, signalCode } = this.process;
    try {
      if (pid !== undefined && exitCode === null && signalCode === null) process.kill(-pid, name);
    } catch (error) {
      if (errorCode(error) !== "ESRCH") throw error;
    }
  }

  async kill(): Promise<void> {
    this.signal("SIGKILL");
    await this.exited;
  }
}
