import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { startSpikingServer } from "../../src/server/server.js";

/** A server on a free port, closed when the running test ends. */
export async function serve(options = {}) {
  const server = await startSpikingServer({ port: 0, ...options });
  onTestFinished(() => server.close());
  return server;
}

/** A port that was free a moment ago. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as { port: number };
  await once(server.close(), "close");
  return port;
}
