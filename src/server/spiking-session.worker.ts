import { parentPort, workerData } from "node:worker_threads";
import { buffersOf, type Message } from "./protocol.js";
import { Session } from "./session.js";

const session = new Session(workerData);
parentPort?.on("message", async (request: Message) => {
  const reply = await session.answer(request);
  parentPort?.postMessage(reply, buffersOf(reply));
});
