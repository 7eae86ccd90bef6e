export { logEvent } from "./log-event.js";
export { type MarbleHelpers, marbles } from "./marbles.js";
export { type LogRecorder, recordLogs } from "./record-logs.js";
