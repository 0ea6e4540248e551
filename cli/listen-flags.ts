import type { Option } from "commander";
import { setting, wholeNumber } from "./flags.ts";

export interface ListenFlags {
  host: string;
  port: number;
}

export function listenFlags(): Option[] {
  const port = setting("--port <port>", "0 takes any free port", wholeNumber(0, 65_535)).default(7878);
  // Hosting platforms set PORT.
  if (process.env.PORT && !process.env.PERIPLUS_PORT) port.env("PORT");
  return [setting("--host <host>", "the address to listen on; 0.0.0.0 for all").default("127.0.0.1"), port];
}
