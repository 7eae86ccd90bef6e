export { traceContext } from "./trace-context.js";
export { withContext } from "./with-context.js";
