import { joinTeam } from "../../compute/team-member.js";
import { createBandWork } from "./band-work.js";

joinTeam(createBandWork);
