import { parentPort, workerData } from "node:worker_threads";
import { packError } from "../base/errors.js";
import { checkRuns } from "./check-runs.js";
import { abandon, isWornOut } from "./garbage.js";
import type { Answers, FromWorker, Request, ToWorker, WorkerSetup } from "./messages.js";
import { performRun } from "./perform-run.js";
import { Runs } from "./runs.js";

const { design, seed }: WorkerSetup = workerData;
const loading = Runs.of(design, seed);
const interruption = new AbortController();

async function answer(request: Request): Promise<Answers[keyof Answers]> {
  const { signal } = interruption;
  const runs = await loading;
  if (request.kind === "check") return checkRuns(runs, request.from, request.to, signal);
  const performance = await performRun(runs, request, { signal });
  abandon(request.memoryBytes);
  return performance;
}

function reply(request: Request): Promise<FromWorker> {
  return answer(request).then(
    (answer) => ({ answer, isWornOut: isWornOut() }),
    (error) => ({ error: packError(error) }),
  );
}

parentPort?.on("message", async (message: ToWorker) => {
  if (message.kind === "interrupt") interruption.abort();
  else parentPort?.postMessage(await reply(message));
});
