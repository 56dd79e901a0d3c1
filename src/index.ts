export { RunError, UsageError } from "./base/errors.js";
export { type BackgroundRun, runInBackground } from "./jobs/background.js";
export {
  type Automaton,
  defineAutomaton,
  type Fields,
  type FieldType,
  type Operation,
  type Setup,
  type State,
  type Total,
  type World,
} from "./models/automata/sdk.js";
