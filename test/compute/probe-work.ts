import { RunError } from "../../src/base/errors.js";

export const Act = { add: 0, meet: 1, failOnWorkers: 2, dieOnWorkers: 3 };

export function createProbeWork({ counts, arrivals }: { counts: Int32Array; arrivals: Int32Array }, member: number) {
  let heard = "";
  return {
    update(news: string) {
      heard = news;
    },
    perform(task: number, [act, amount]: Float64Array) {
      if (act === Act.add) {
        counts[task] += amount;
        return undefined;
      }
      // No task ends until all have begun, which forces each onto a thread of its own.
      Atomics.add(arrivals, 0, 1);
      while (Atomics.load(arrivals, 0) < amount) Atomics.wait(arrivals, 0, Atomics.load(arrivals, 0), 1);
      if (member > 0 && act === Act.failOnWorkers) throw new RunError(`task ${task} failed`);
      if (member > 0 && act === Act.dieOnWorkers) process.exit(9);
      return { task, member, heard };
    },
  };
}
