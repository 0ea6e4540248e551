import type { Command } from "commander";
import type { ResourceOptions, Store } from "../../index.ts";
import type { RunningServer } from "../../server/index.ts";
import { examples, withOptions, withResourceFlags } from "../flags.ts";
import { type ListenFlags, listenFlags } from "../listen-flags.ts";
import { printLoadReport } from "../load-report.ts";
import { ProgressBar } from "../progress-bar.ts";
import { announce, serveUntil } from "../serving.ts";
import { withNewOrOldStore } from "../store-session.ts";
import { secondsText } from "../wording.ts";

interface Flags extends ResourceOptions, ListenFlags {
  store: string;
  serve: boolean;
}

const JOIN = `PREFIX demo: <http://example.org/demo/ontology#>
PREFIX geo: <http://www.opengis.net/ont/geosparql#>
PREFIX geof: <http://www.opengis.net/def/function/geosparql/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
SELECT ?country (COUNT(*) AS ?cities) (SUM(?population) AS ?inhabitants) WHERE {
  ?land a demo:Country ; rdfs:label ?country ; geo:hasGeometry/geo:asWKT ?outline .
  ?city a demo:City ; demo:population ?population ; geo:hasGeometry/geo:asWKT ?point .
  FILTER(geof:sfWithin(?point, ?outline))
}
GROUP BY ?country ORDER BY DESC(?cities) LIMIT 10`;

const NEARBY = `SELECT ?name ?point {
  ?city rdfs:label ?name ; geo:hasGeometry/geo:asWKT ?point .
  FILTER(geof:distance(?point, "POINT(23.73 37.98)"^^geo:wktLiteral, uom:metre) < 3000) }`;

const PORTS_TRIED = 20;

export function addDemo(program: Command): void {
  const command = program
    .command("demo")
    .summary("load the world's countries and cities, join them, and serve them")
    .description(
      "Load the world's countries, its cities and a week of earthquakes, answer a spatial join, and serve the store.",
    )
    .option("--store <folder>", "where the store is kept between runs", ".demo")
    .option("--no-serve", "stop after the answer")
    .addHelpText("after", examples("periplus demo", "periplus demo --port 8080"))
    .action(demo);
  withResourceFlags(withOptions(command, "Server", listenFlags()));
}

function demo(flags: Flags, command: Command): Promise<void> {
  if (process.env.npm_lifecycle_event === "start") stopWithParent();
  return withNewOrOldStore(flags.store, flags, async (store, signal) => {
    const { CREDIT, DEMO_LINKS, demoTriples } = await import("../demo/dataset.ts");
    console.error(CREDIT);
    if ((await store.info()).triples === 0) {
      console.error(`Loading them into ${store.path}`);
      const input = { data: demoTriples(), format: "nt", name: "the demo data" } as const;
      printLoadReport(await new ProgressBar().during((onProgress) => store.load(input, { signal, onProgress })));
      await store.link({ ...DEMO_LINKS, signal });
    }
    await answerJoin(store, signal);
    if (!flags.serve) return;
    const server = await listen(store, flags, command.getOptionValueSource("port") === "default");
    announce(server, false);
    console.log(`\nOpen ${server.url}/ in a browser for the map.`);
    console.log(`\nOr try the places within 3 km of the centre of Athens:\n`);
    console.log(
      `curl ${server.url}/sparql -d format=geojson --data-urlencode 'query=${NEARBY}'\n\nCtrl-C stops the server.`,
    );
    await serveUntil(signal, server);
  });
}

/** A SIGTERM to `npm start` ends only the shell in between, which would leave the demo holding its port. */
function stopWithParent(): void {
  const parent = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(watch);
    process.kill(process.pid, "SIGTERM");
  }, 250).unref();
}

async function answerJoin(store: Store, signal: AbortSignal): Promise<void> {
  const { writeResult } = await import("../output.ts");
  console.log(`\nWhich countries contain the most cities?\n\n${JOIN}\n`);
  const started = performance.now();
  await writeResult(await store.query(JOIN, { signal }), "table", undefined, signal);
  console.log(`Answered in ${secondsText((performance.now() - started) / 1000)}.\n`);
}

async function listen(store: Store, { host, port }: Flags, mayMove: boolean): Promise<RunningServer> {
  const { isPortTaken, startServer } = await import("../../server/index.ts");
  const { WELL_KNOWN_PREFIXES: prefixes } = await import("../../rdf/index.ts");
  for (let tried = 0; ; tried++) {
    try {
      const next = tried < PORTS_TRIED ? port + tried : 0;
      return await startServer(store, { host, port: next, logLevel: "warn", queryOptions: { prefixes } });
    } catch (error) {
      if (!mayMove || !isPortTaken(error)) throw error;
    }
  }
}
