/** How fast a run goes, and how busy the machine is, measured about once a second. */
import { createHook } from "node:async_hooks";
import osUtils from "os-utils";

export interface Readings {
  readonly ticksASecond?: number;
  /** Of all cores, from 0 to 1. */
  readonly cpuLoad?: number;
}

export class Gauges {
  private readings: Readings = {};
  private since?: { readonly tick: number; readonly time: number };
  private cpuLoad?: number;

  read(tick: number): Readings {
    const { since, cpuLoad } = this;
    if (since && cpuLoad === undefined) return this.readings;
    const time = performance.now();
    if (since) this.readings = { ticksASecond: (1000 * (tick - since.tick)) / (time - since.time), cpuLoad };
    this.since = { tick, time };
    this.cpuLoad = undefined;
    measureCpuLoad((load) => {
      this.cpuLoad = load || 0;
    });
    return this.readings;
  }
}

/** os-utils waits a second on a timer that it does not hand out, and that must not delay the exit. */
function measureCpuLoad(done: (load: number) => void): void {
  const timers: NodeJS.Timeout[] = [];
  const hook = createHook({
    init(_id, type, _trigger, resource): void {
      if (type === "Timeout") timers.push(resource as NodeJS.Timeout);
    },
  }).enable();
  osUtils.cpuUsage(done);
  hook.disable();
  for (const timer of timers) timer.unref();
}
