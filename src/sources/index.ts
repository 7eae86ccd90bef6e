export { captureConsole } from "./capture-console.js";
export { logWritable } from "./log-writable.js";
export { readLogs, type ReadOptions } from "./read-logs.js";
