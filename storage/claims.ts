// A claim is an empty file whose name says which process holds what: a reader its snapshot, a writer the store.
import { createHash, randomBytes } from "node:crypto";
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readlinkSync,
  rmSync,
  statSync,
  utimes,
  utimesSync,
} from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { errorCode } from "./durable-files.ts";

const HEARTBEAT_MS = 5_000;
/** A claim from another machine counts as abandoned when it has not been touched for this long. */
const FOREIGN_PATIENCE_MS = 60_000;
/** A process id may have been reused, so even a living process must touch its claim now and then. */
const LOCAL_PATIENCE_MS = 600_000;

/** Names the space in which process ids mean something: containers may share a host name but not their ids. */
function processSpace(): string {
  let namespace = "";
  try {
    namespace = readlinkSync("/proc/self/ns/pid");
  } catch {
    // Only Linux has such namespaces.
  }
  return createHash("sha1").update(hostname()).update(namespace).digest("hex").slice(0, 12);
}

const HERE = processSpace();

export interface Claim {
  readonly name: string;
  /** False if it was taken for abandoned, as when this process was suspended. */
  renew(): boolean;
  release(): void;
}

export interface HeldClaim {
  name: string;
  subject: string;
  pid: number;
}

export function stakeClaim(folder: string, subject: string): Claim {
  const name = [subject, HERE, process.pid, randomBytes(6).toString("hex")].join(".");
  const path = join(folder, name);
  mkdirSync(folder, { recursive: true });
  closeSync(openSync(path, "wx"));
  const heartbeat = setInterval(() => utimes(path, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
  return {
    name,
    renew() {
      try {
        utimesSync(path, new Date(), new Date());
        return true;
      } catch {
        return existsSync(path);
      }
    },
    release() {
      clearInterval(heartbeat);
      rmSync(path, { force: true });
    },
  };
}

/** The claims of living processes. Those of dead ones are removed on the way. */
export function heldClaims(folder: string): HeldClaim[] {
  mkdirSync(folder, { recursive: true });
  return readdirSync(folder).flatMap((name) => {
    const [subject, space, pid] = name.split(".");
    const touched = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const age = Date.now() - touched;
    const held = space === HERE ? isRunning(Number(pid)) && age < LOCAL_PATIENCE_MS : age < FOREIGN_PATIENCE_MS;
    if (held) return [{ name, subject, pid: Number(pid) }];
    rmSync(join(folder, name), { force: true });
    return [];
  });
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}
