export { addContext } from "./add-context.js";
export type { ContextOptions } from "./context.js";
export { getContext } from "./get-context.js";
export { inContext } from "./in-context.js";
export { traceContext } from "./trace-context.js";
export { withContext } from "./with-context.js";
