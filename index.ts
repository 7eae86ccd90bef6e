// The entry for Node: all that runs everywhere, the sinks that need Node, and its own `toConsole`.
export * from "./browser.js";

export type { FlushPolicy } from "./sinks/bytes/flush-policy.js";
export { type ConsoleOptions, toConsole } from "./sinks/console/to-console.js";
export type { BackgroundOptions, FileOptions } from "./sinks/file/file-options.js";
export { type FilePerKeyOptions, toFilePerKey } from "./sinks/file/per-key/to-file-per-key.js";
export type { FinishedArchive, RollingFileOptions } from "./sinks/file/rolling/rolling-options.js";
export { toRollingFile } from "./sinks/file/rolling/to-rolling-file.js";
export { toFile } from "./sinks/file/to-file.js";
export { type FilePerEventOptions, toFilePerEvent } from "./sinks/file/to-file-per-event.js";
export type { SyslogOptions } from "./sinks/syslog/syslog-options.js";
export { toSyslog } from "./sinks/syslog/to-syslog.js";
export { type StreamOptions, toStream } from "./sinks/to-stream.js";
