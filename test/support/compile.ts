import { execFileSync } from "node:child_process";

export default function compile() {
  execFileSync(process.execPath, ["scripts/compile.mjs"], { stdio: "inherit" });
}
