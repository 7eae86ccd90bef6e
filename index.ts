export type { Limits, Serializer } from "./src/capture/capture-settings.js";
export type { Level, LevelName } from "./src/events/level.js";
export type { Fields, LogEvent, Loggable, LoggedError, Site, Thread, Value } from "./src/events/log-event.js";
export type { Format } from "./src/formats/format.js";
export { json } from "./src/formats/json.js";
export { text, type TextOptions } from "./src/formats/text.js";
export { type Diagnostic, diagnostics$ } from "./src/lifecycle/diagnostics.js";
export { flush, type FlushOptions } from "./src/lifecycle/flush.js";
export { createLogger, type LoggerOptions } from "./src/loggers/create-logger.js";
export type { LevelRules } from "./src/loggers/level-rules.js";
export { log, log$ } from "./src/loggers/log.js";
export type { Logger, LogMethod } from "./src/loggers/logger.js";
export type { SharedOptions } from "./src/loggers/logger-settings.js";
export type { Duration, Size } from "./src/options/quantities.js";

export { levelAtLeast } from "./operators/level-at-least.js";

export type { FlushPolicy } from "./sinks/bytes/flush-policy.js";
export { type ConsoleOptions, toConsole } from "./sinks/console/to-console.js";
export type { FileOptions } from "./sinks/file/file-options.js";
export { toFile } from "./sinks/file/to-file.js";
export { type RollingFileOptions, toRollingFile } from "./sinks/file/to-rolling-file.js";
export { LogBuffer, type LogBufferOptions } from "./sinks/log-buffer.js";
export { toBuffer } from "./sinks/to-buffer.js";
export { type Destination, type SinkOptions, toSink } from "./sinks/to-sink.js";
export { type StreamOptions, toStream } from "./sinks/to-stream.js";
