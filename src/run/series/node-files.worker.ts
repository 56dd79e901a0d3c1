import { joinTeam } from "../../compute/team-member.js";
import { createNodeFileWork } from "./node-file-work.js";

joinTeam(createNodeFileWork);
