import { escapeXmlText } from "../rdf/index.ts";
import type { Exchange } from "./exchange.ts";

const EXAMPLE = "SELECT * { ?s ?p ?o } LIMIT 10";

export async function sendHomePage(exchange: Exchange): Promise<void> {
  const { triples } = await exchange.store.info();
  const policy = "default-src 'none'; form-action 'self'; frame-ancestors 'none'";
  exchange.reply
    .header("content-security-policy", policy)
    .type("text/html; charset=utf-8")
    .send(`<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>Periplus</title>
<h1>Periplus</h1>
<p>A GeoSPARQL endpoint with ${triples.toLocaleString("en")} triples.</p>
<form action="sparql">
  <p><textarea name="query" rows="10" cols="80" aria-label="Query">${EXAMPLE}</textarea></p>
  <p>
    <button name="format" value="table">Run</button>
    <button name="format" value="json">JSON</button>
    <button name="format" value="geojson">GeoJSON</button>
    <button name="explain" value="true">Explain</button>
  </p>
</form>
<pre>curl ${escapeXmlText(exchange.url("/sparql"))} --data-urlencode 'query=${EXAMPLE}'</pre>
<p><a href="sparql">Service description</a> · <a href="health">Health</a> · <a href="metrics">Metrics</a></p>
</html>
`);
}
