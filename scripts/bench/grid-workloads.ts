/** What the grid's benchmarks share. */
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Contender } from "./measure.js";
import type { BenchContext } from "./suite.js";

export type Words = readonly (string | number)[];

export const words = (text: string): string[] => text.trim().split(/\s+/);

/** Every node in every tick: a start level wherever x and y are both 25 modulo 50, and the last energies kept. */
export function dense(side: number, ticks: number, level = 100): Words {
  const places = Array.from({ length: Math.ceil((side - 25) / 50) }, (_, i) => 25 + 50 * i);
  const nodes = places.flatMap((y) => places.map((x) => ({ x, y })));
  return [
    ...words(`-x ${side} -y ${side} --ticks ${ticks} --xobs 25 --yobs 25 --startlevels`),
    ...[...nodes.map(() => level), "--startx", ...nodes.map(({ x }) => x), "--starty", ...nodes.map(({ y }) => y)],
  ];
}

/** A contender in a folder of its own, whose testoutput is empty at each start. */
export function entrant({ scratch }: BenchContext, name: string, command: Words): Contender {
  const cwd = join(scratch, name);
  const before = (): void => {
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(join(cwd, "testoutput"), { recursive: true });
  };
  return { command: command.map(String), cwd, before };
}
