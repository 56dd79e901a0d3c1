import { joinTeam } from "../../../compute/team-member.js";
import { createBatchWork } from "./work.js";

joinTeam(createBatchWork);
