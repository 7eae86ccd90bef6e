export { type EventParts, like } from "./like.js";
export { logEvent } from "./log-event.js";
export { type MarbleHelpers, marbles } from "./marbles.js";
export { type LogRecorder, type OpenSubscription, recordLogs, type RecordOptions } from "./record-logs.js";
