import type { FastifyInstance } from "fastify";
import { handler, type Service } from "../exchange.ts";
import { sendBaseMap } from "./base-map.ts";
import { sendOverview } from "./overview.ts";
import { sendAsset, sendPage } from "./page.ts";
import { sendRows } from "./rows.ts";
import { sendSpreadsheet } from "./spreadsheet.ts";

/** None of these can write, whatever a shared map asks of them. */
export function addWorkbench(app: FastifyInstance, service: Service): void {
  app.get("/", handler(service, sendPage));
  app.get("/assets/:name", handler(service, sendAsset));
  app.get("/workbench/overview", handler(service, sendOverview));
  app.get("/workbench/base-map", handler(service, sendBaseMap));
  app.post("/workbench/rows", handler(service, sendRows));
  app.post("/workbench/csv", handler(service, sendSpreadsheet));
}
