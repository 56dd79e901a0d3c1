import { joinTeam } from "../../../compute/team-member.js";
import { createRoundWork } from "./round.js";

void joinTeam(createRoundWork);
