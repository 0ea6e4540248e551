import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

/** Runs `periplus serve` on a free loopback port. */
export async function startServer(store: string) {
  const cli = fileURLToPath(new URL("../../cli/periplus.cjs", import.meta.url));
  const server = spawn(process.execPath, [...process.execArgv, cli, "serve", store, "--port", "0"]);
  const kill = () => server.kill();
  process.on("exit", kill);
  const ended = new Promise((resolve) => server.on("close", resolve)).finally(() => process.off("exit", kill));
  const origin = await new Promise<string>((resolve, reject) => {
    let output = "";
    for (const input of [server.stdout, server.stderr]) {
      createInterface({ input }).on("line", (line) => {
        output += `\n${line}`;
        const url = /http:\/\/127\.0\.0\.1:\d+/.exec(line);
        if (url) resolve(url[0]);
      });
    }
    ended.then(() => reject(new Error(`The server ended before it listened:${output}`)));
  });
  return { origin, pid: server.pid ?? Number.NaN, stop: async () => kill() && ended };
}
