export { readLogs, type ReadOptions } from "./read-logs.js";
