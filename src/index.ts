export { RunError, UsageError } from "./base/errors.js";
