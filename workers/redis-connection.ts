import { setTimeout as sleep } from "node:timers/promises";
import { Redis, type RedisOptions } from "ioredis";
import { messageOf, PeriplusError } from "../rdf/index.ts";

const DEFAULT_PORT = 6379;
const RECONNECT_MS = 200;

export interface RedisConnection {
  redis: Redis;
  /** The URL without its user and password, for messages. */
  address: string;
}

/** The first attempt to connect must succeed. After that the connection is made anew whenever it breaks. */
export async function connectToRedis(url: string, name: string, timeout: number): Promise<RedisConnection> {
  const { address, options } = parseUrl(url);
  const redis = new Redis({
    ...options,
    connectionName: name,
    maxRetriesPerRequest: null,
    retryStrategy: () => RECONNECT_MS,
    disconnectTimeout: RECONNECT_MS,
  });
  try {
    await new Promise((resolve, reject) => {
      redis.once("ready", resolve).on("error", reject);
      sleep(timeout, new Error("it does not answer"), { ref: false }).then(reject);
    });
    return { redis, address };
  } catch (error) {
    redis.disconnect();
    // The error is not kept as the cause: it lists the arguments of the failed command, which may be the password.
    throw new PeriplusError("cluster", `Cannot use Redis at ${address}: ${reasonOf(error)}`);
  }
}

function reasonOf(error: unknown): string {
  const message = messageOf(error instanceof AggregateError ? error.errors[0] : error);
  if (/NOAUTH|WRONGPASS/.test(message)) return "the password is missing or wrong";
  if (/certificate/.test(message)) return `${message} (NODE_EXTRA_CA_CERTS names a file of certificates to trust)`;
  return message.replace(/, with args beginning with.*/s, "");
}

function parseUrl(text: string): { address: string; options: RedisOptions } {
  try {
    const { protocol, host, hostname, port, username, password, pathname } = new URL(text);
    if (!/^rediss?:$/.test(protocol) || hostname === "" || !/^\/?\d*$/.test(pathname)) throw new TypeError();
    const options: RedisOptions = {
      host: hostname.replace(/^\[|\]$/g, ""),
      port: Number(port || DEFAULT_PORT),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || undefined,
      db: Number(pathname.slice(1)),
      tls: protocol === "rediss:" ? { servername: /[a-z]/i.test(hostname[0]) ? hostname : undefined } : undefined,
    };
    return { address: `${protocol}//${host}${pathname}`, options };
  } catch {
    const form = "redis://[[user]:password@]host[:port][/database], or rediss:// for TLS";
    throw new PeriplusError("usage", `A cluster's URL is ${form}, with the password percent-encoded`);
  }
}

/** The named clients of the same database, each with the seconds since its last command. */
export async function connectedClients(redis: Redis): Promise<{ name: string; idle: number }[]> {
  const lines = String(await redis.client("LIST")).split("\n");
  return lines
    .map((line) => Object.fromEntries(line.split(" ").map((field) => field.split("="))))
    .filter(({ name, db }) => name && Number(db) === redis.options.db)
    .map(({ name, idle }) => ({ name, idle: Number(idle) }));
}
