import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { StartedProcess } from "./started-process.ts";

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** On a free loopback port. It keeps nothing on disk, so a restart loses every job. */
export async function startRedis(flagsFor = (port: string) => ["--port", port]) {
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), "periplus-redis-"))];
  const flags = ["--bind", "127.0.0.1", "--dir", folder, "--save", "", ...flagsFor(String(port))];
  let server: StartedProcess;
  const start = () => {
    server = new StartedProcess("redis-server", flags);
    return server.prints(/Ready to accept/);
  };
  await start();
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    restart: () => server.kill().then(start),
    stop: () => server.kill().then(() => rmSync(folder, { recursive: true, force: true })),
  };
}
