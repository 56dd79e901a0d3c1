import { parentPort, workerData } from "node:worker_threads";
import { packError } from "../base/errors.js";
import { checkRuns } from "./check-runs.js";
import type { FromWorker, Request, ToWorker, WorkerSetup } from "./messages.js";
import { performRun } from "./perform-run.js";
import { Runs } from "./runs.js";

const { design, seed }: WorkerSetup = workerData;
const loading = Runs.of(design, seed);
const interruption = new AbortController();

async function reply(request: Request): Promise<FromWorker> {
  const { signal } = interruption;
  try {
    const runs = await loading;
    if (request.kind === "check") return { answer: await checkRuns(runs, request.from, request.to, signal) };
    return { answer: await performRun(runs, request, { signal }) };
  } catch (error) {
    return { error: packError(error) };
  }
}

parentPort?.on("message", async (message: ToWorker) => {
  if (message.kind === "interrupt") interruption.abort();
  else parentPort?.postMessage(await reply(message));
});
