/**
 * A plasma of particles that hop along straight lines, and bounce off the walls and each other.
 *
 * A particle either rests on a cell, waiting to depart, or is in flight, where it exists only as its operation to
 * land. So occupied cells plus pending landings always equal the starting count. Its name, speed and type never
 * change, and follow from its number.
 */
import { defineAutomaton, type Operation, type Setup } from "./sdk.js";

/** Operation kinds, which are also the record's event types. */
const LAND = 0;
const DEPART = 1;

const SPACING = 8;
const MASS = 5;
/** Neutron, electron, fermion, gluon and photon. */
const TYPE_GLYPHS = "*.!@+";

/** `particle` is its number plus 1, so that 0 is an empty cell. (h, v) is its direction, and g its error term. */
const PARTICLE = { particle: "int32", h: "int8", v: "int8", g: "int8" } as const;

type Particle = Operation<typeof PARTICLE>;
type Grid = Setup<unknown>;

export const particles = defineAutomaton({
  node: PARTICLE,
  operation: { ...PARTICLE, kind: "uint8" },
  record: [
    "Particle-Name",
    "Particle-Event-Type",
    "Particle-Index",
    "horizontal-vector",
    "vertical-vector",
    "mass",
    "speed",
  ],
  totals: ["occupied"],
  configuration: { Model: { ModelTicks: 50_000 } },
  quantity: "Particle type",
  range: [0, TYPE_GLYPHS.length],

  check({ width, height }): void {
    if (width < 2 || height < 2) throw new Error("the grid must be at least 2 x 2, to bounce in.");
  },

  input({ tick, width, height, nodes, totals, schedule }): void {
    if (tick > 0) return;
    let count = 0;
    for (let row = 0; row < height; row += SPACING) {
      for (let column = 0; column < width; column += SPACING) {
        const index = row * width + column;
        // The 49 pairs in -3..3, without the 24th, which is (0, 0).
        const pair = (count % 48) + (count % 48 < 24 ? 0 : 1);
        nodes.h[index] = (pair % 7) - 3;
        nodes.v[index] = Math.floor(pair / 7) - 3;
        nodes.particle[index] = ++count;
        schedule({ index, particle: 0, h: 0, v: 0, g: 0, kind: DEPART });
      }
    }
    totals.occupied.add(count);
  },

  handle(op, world): void {
    const { index } = op;
    const { nodes, totals, schedule } = world;
    if (op.kind === DEPART) {
      op.particle = nodes.particle[index];
      const h = nodes.h[index];
      const v = nodes.v[index];
      op.g = move(op, h, v, nodes.g[index], world);
      op.kind = LAND;
      nodes.particle[index] = 0;
      totals.occupied.add(-1);
      if (world.recording) world.record(nameOf(op, world), DEPART, op.index, h, v, MASS, speedOf(op));
      schedule(op);
    } else if (nodes.particle[index] === 0) {
      nodes.particle[index] = op.particle;
      nodes.h[index] = op.h;
      nodes.v[index] = op.v;
      nodes.g[index] = op.g;
      totals.occupied.add(1);
      if (world.recording) world.record(nameOf(op, world), LAND, index, op.h, op.v, MASS, speedOf(op));
      op.kind = DEPART;
      schedule(op, 10 - speedOf(op));
    } else {
      // A collision: the newcomer turns back, by the occupant's error term, and keeps its own.
      nodes.g[index] = move(op, 0 - op.h, 0 - op.v, nodes.g[index], world);
      schedule(op);
    }
  },

  value: (index, { nodes }): number => (nodes.particle[index] ? typeOf(nodes.particle[index]) + 1 : 0),
  glyph: (index, { nodes }): string => (nodes.particle[index] ? TYPE_GLYPHS[typeOf(nodes.particle[index])] : " "),
});

/** Takes one step of Bresenham's line along (h, v). Sets the particle's index and direction, and gives the new `g`. */
function move(op: Particle, h: number, v: number, g: number, { width, height }: Grid): number {
  const isFlat = Math.abs(h) > Math.abs(v);
  const major = Math.abs(isFlat ? h : v);
  const minor = Math.abs(isFlat ? v : h);
  let row = Math.floor(op.index / width);
  let column = op.index - row * width;
  if (isFlat || g > 0) column += h < 0 ? -1 : 1;
  if (!isFlat || g > 0) row += v < 0 ? -1 : 1;

  // As in ModelEngine, the near walls throw a particle back by a cell, and the far walls only stop it.
  op.h = column < 0 || column === width ? 0 - h : h;
  op.v = row < 0 || row === height ? 0 - v : v;
  op.index = Math.min(Math.abs(row), height - 1) * width + Math.min(Math.abs(column), width - 1);
  return g > 0 ? g + minor - major : g + minor;
}

function speedOf({ particle }: Particle): number {
  return (particle - 1) % 10;
}

function typeOf(particle: number): number {
  return (particle - 1) % TYPE_GLYPHS.length;
}

/** `P(row,column)` of the cell that it started on. */
function nameOf({ particle }: Particle, { width }: Grid): string {
  const perRow = Math.ceil(width / SPACING);
  const place = (steps: number): string => String(steps * SPACING).padStart(3, "0");
  return `P(${place(Math.floor((particle - 1) / perRow))},${place((particle - 1) % perRow)})`;
}
