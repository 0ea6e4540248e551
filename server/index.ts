export { isPortTaken, type RunningServer, startServer } from "./server.ts";
export type { ServerSettings } from "./settings.ts";
