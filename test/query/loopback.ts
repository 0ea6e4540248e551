import { createServer } from "node:http";
import { text } from "node:stream/consumers";

/** An HTTP server on loopback that stands in for a remote one. `respond` also gets the query of a SERVICE request. */
export async function serveOnLoopback(respond) {
  const paths: string[] = [];
  const server = createServer(async (request, response) => {
    paths.push(request.url);
    const parameters = new URLSearchParams((await text(request)) || request.url.split("?")[1]);
    try {
      await respond(request, response, parameters.get("query"));
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    /** Of the requests so far. */
    paths,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
