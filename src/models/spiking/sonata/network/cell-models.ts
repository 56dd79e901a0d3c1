/** Which model a node has, and with what parameters. Units: ms, mV, pA, pF. */
import { type Bounds, readNumber } from "../../../../base/settings.js";
import { listed, suggestion } from "../../../../base/words.js";
import type { SonataConfig } from "../../../../formats/sonata/config.js";
import { type Dynamics, readDynamics } from "../../../../formats/sonata/dynamics.js";
import type { NodePopulation } from "../../../../formats/sonata/nodes.js";

const NEST_DEFAULTS = {
  C_m: 250,
  tau_m: 10,
  t_ref: 2,
  E_L: -70,
  V_th: -55,
  V_reset: -70,
  V_m: -70,
  I_e: 0,
  tau_syn_ex: 2,
  tau_syn_in: 2,
};

type NestParameters = typeof NEST_DEFAULTS;

const POSITIVE = { above: 0 };
const NEST_BOUNDS: Readonly<Record<string, Bounds>> = {
  C_m: POSITIVE,
  tau_m: POSITIVE,
  t_ref: { min: 0 },
  tau_syn_ex: POSITIVE,
  tau_syn_in: POSITIVE,
};

export interface NestModel extends Readonly<NestParameters> {
  readonly kind: "alpha" | "exp" | "delta";
}

export interface IntFireModel {
  readonly kind: "intfire";
  readonly tau: number;
  readonly refrac: number;
}

/** What stands in for a biophysical cell. */
export interface CompartmentModel {
  readonly kind: "compartment";
  readonly inhibitory: boolean;
}

export type NeuronModel = IntFireModel | CompartmentModel;
export type CellModel = NestModel | NeuronModel;

const TEMPLATES = new Map<unknown, NestModel["kind"] | "intfire">([
  ["nrn:IntFire1", "intfire"],
  ["nest:iaf_psc_alpha", "alpha"],
  ["nest:iaf_psc_exp", "exp"],
  ["nest:iaf_psc_delta", "delta"],
]);

const COMPARTMENTS: readonly CompartmentModel[] = [false, true].map((inhibitory) => ({
  kind: "compartment",
  inhibitory,
}));

export function isNest(model: CellModel): model is NestModel {
  return model.kind !== "intfire" && model.kind !== "compartment";
}

/** By row, and undefined for a virtual node. Nodes that share their file of parameters share one object. */
export function readCellModels(config: SonataConfig, nodes: NodePopulation): (CellModel | undefined)[] {
  const [typeOf, templateOf, eiOf] = ["model_type", "model_template", "ei"].map((name) => nodes.column(name));
  const dynamicsOf = readDynamics(config, "point_neuron_models_dir", nodes);
  const known = new Map<Dynamics, CellModel>();

  return Array.from(nodes.ids, (_, row) => {
    const refuse = (reason: string): never => nodes.refuse(row, reason);
    const type = typeOf(row);
    if (type === "virtual") return undefined;
    if (type === "biophysical") return COMPARTMENTS[Number(eiOf(row) === "i")];
    if (type !== "point_process" && type !== "point_neuron") {
      refuse(`has ${found("model_type", type)}. Use point_neuron, point_process, biophysical or virtual.`);
    }
    const template = templateOf(row);
    const kind = TEMPLATES.get(template);
    if (!kind) {
      const supported = listed([...TEMPLATES.keys()].map(String), "and");
      return refuse(`has ${found("model_template", template)}. Only ${supported} are supported.`);
    }
    const dynamics = dynamicsOf(row);
    let model = known.get(dynamics);
    if (model?.kind !== kind) model = kind === "intfire" ? intFire(dynamics, refuse) : nest(kind, dynamics, refuse);
    known.set(dynamics, model);
    return model;
  });
}

function found(attribute: string, value: unknown): string {
  return value === undefined ? `no ${attribute}` : `the ${attribute} ${value}`;
}

function intFire({ origin, values }: Dynamics, refuse: (reason: string) => never): IntFireModel {
  const milliseconds = (key: string, bounds: Bounds): number => {
    if (values[key] === undefined) refuse(`finds no ${key} in ${origin}. IntFire1 needs tau and refrac, in seconds.`);
    return 1000 * readNumber(values[key], `${origin}: ${key}`, bounds);
  };
  return { kind: "intfire", tau: milliseconds("tau", POSITIVE), refrac: milliseconds("refrac", { min: 0 }) };
}

function nest(kind: NestModel["kind"], { origin, values }: Dynamics, refuse: (reason: string) => never): NestModel {
  const model = { ...NEST_DEFAULTS, kind };
  for (const [key, value] of Object.entries(values)) {
    if (!Object.hasOwn(NEST_DEFAULTS, key)) {
      const keys = Object.keys(NEST_DEFAULTS);
      const hint = suggestion(key, keys) || ` Its parameters are ${listed(keys, "and")}.`;
      refuse(`gets ${key} from ${origin}, which iaf_psc_${kind} does not take here.${hint}`);
    }
    model[key as keyof NestParameters] = readNumber(value, `${origin}: ${key}`, NEST_BOUNDS[key]);
  }
  if (model.V_reset >= model.V_th)
    refuse(`has V_reset ${model.V_reset}, which must be below its V_th of ${model.V_th}.`);
  return model;
}
