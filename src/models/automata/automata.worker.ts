import { joinTeam } from "../../compute/team-member.js";
import { loadAutomaton } from "./definition.js";
import { Executor } from "./engine/executor.js";
import { rowWordsOf } from "./engine/fields.js";
import { Outbox } from "./engine/outbox.js";
import { PartWork, type TeamSetup } from "./engine/partition.js";

joinTeam(async ({ experiment, memory, ledger }: TeamSetup, member) => {
  const automaton = await loadAutomaton(experiment.source);
  const outbox = new Outbox(rowWordsOf(automaton.operation ?? {}), experiment.mostPending);
  return new PartWork(new Executor(automaton, experiment, memory, member, outbox), outbox, ledger, member);
});
