import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";

const INSTALLATIONS = "/usr/lib/postgresql";

export interface PostgisCluster {
  client: pg.Client;
  url: string;
  stop(): Promise<void>;
}

/**
 * Starts a throw-away PostgreSQL cluster with PostGIS, on a free loopback port.
 * `settings` are server settings, such as `{ work_mem: "256MB" }`. Always await `stop`.
 */
export async function startPostgis(settings: Record<string, string | number> = {}): Promise<PostgisCluster> {
  const bin = newestInstallation();
  const folder = mkdtempSync(join(tmpdir(), "periplus-postgis-"));
  const data = join(folder, "data");
  const owner = unprivilegedOwner();
  if (owner) chownSync(folder, owner.uid, owner.gid);
  const run = (program: string, ...args: string[]) =>
    execFileSync(join(bin, program), args, { ...owner, cwd: folder, stdio: "pipe" });

  function removeCluster() {
    process.off("exit", removeCluster);
    if (existsSync(join(data, "postmaster.pid"))) run("pg_ctl", "stop", "-D", data, "-m", "immediate");
    rmSync(folder, { recursive: true, force: true });
  }
  process.on("exit", removeCluster);

  try {
    const port = await freePort();
    const all = { port, listen_addresses: "127.0.0.1", unix_socket_directories: folder, fsync: "off", ...settings };
    const options = Object.entries(all).map(([name, value]) => `-c ${name}=${value}`);
    run("initdb", "-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync");
    run("pg_ctl", "start", "-w", "-D", data, "-l", join(folder, "log"), "-o", options.join(" "));
    const url = `postgresql://postgres@127.0.0.1:${port}/postgres`;
    const client = new pg.Client(url);
    await client.connect();
    await client.query("CREATE EXTENSION postgis");
    return { client, url, stop: () => client.end().finally(removeCluster) };
  } catch (error) {
    removeCluster();
    throw error;
  }
}

function newestInstallation(): string {
  const versions = existsSync(INSTALLATIONS) ? readdirSync(INSTALLATIONS).sort((a, b) => Number(b) - Number(a)) : [];
  const bin = versions.map((version) => join(INSTALLATIONS, version, "bin")).find((dir) => existsSync(`${dir}/initdb`));
  if (!bin) throw new Error(`There is no PostgreSQL under ${INSTALLATIONS}: install postgresql-15-postgis-3`);
  return bin;
}

/** PostgreSQL refuses to run as root. */
function unprivilegedOwner() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
