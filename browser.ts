// What runs everywhere. Bundlers pick this entry by the `browser` condition.
export type { Limits, Serializer } from "./src/capture/capture-settings.js";
export type { Level, LevelName } from "./src/events/level.js";
export type { Fields, LogEvent, Loggable, LoggedError, Site, Thread, Value } from "./src/events/log-event.js";
export { requestEnds$ } from "./src/context/request-ends.js";
export { escapeText } from "./src/formats/escape-text.js";
export type { Format } from "./src/formats/format.js";
export { json, type JsonOptions } from "./src/formats/json.js";
export { logfmt, type LogfmtOptions } from "./src/formats/logfmt.js";
export { pattern, type PatternOptions } from "./src/formats/pattern/pattern.js";
export { text, type TextOptions } from "./src/formats/text.js";
export type { TimeOptions } from "./src/formats/time-options.js";
export type { Diagnostic } from "./src/diagnostics/diagnostic.js";
export { diagnostics$ } from "./src/diagnostics/diagnostics.js";
export { flush, type FlushOptions } from "./src/lifecycle/flush.js";
export { type SinkStatus, sinkStatus } from "./src/lifecycle/sink-status.js";
export type { CallSiteOptions } from "./src/loggers/call-site.js";
export { type Check, check, CheckError, createCheck } from "./src/root/check.js";
export { createLogger, type LoggerOptions } from "./src/loggers/create-logger.js";
export type { LevelRules } from "./src/loggers/level-rules.js";
export { log, log$ } from "./src/root/log.js";
export type { Logger, LogMethod, ViewOptions } from "./src/loggers/logger.js";
export type { SharedOptions } from "./src/loggers/logger-settings.js";
export { stackTrace } from "./src/loggers/stack-trace.js";
export type { Timer, TimerOptions } from "./src/loggers/timer.js";
export type { VerbosityRules } from "./src/loggers/verbosity.js";
export type { Duration, Size } from "./src/options/quantities.js";

export { captureCrashes, type CrashOptions } from "./src/sources/crashes/capture-crashes.js";
export { fromPort } from "./src/sources/from-port.js";
export type { Port } from "./src/sources/port-message.js";

export { addFields } from "./operators/add-fields.js";
export { afterN } from "./operators/after-n.js";
export { backpressure, type BackpressureOptions } from "./operators/backpressure.js";
export { backtrace, type BacktraceOptions } from "./operators/backtrace.js";
export { batch, type BatchOptions } from "./operators/batch.js";
export { byStatement } from "./operators/by-statement.js";
export { collapseRepeats, type CollapseOptions } from "./operators/collapse-repeats.js";
export { createOperator, type OperatorHandlers, type OperatorTools } from "./operators/create-operator.js";
export { everyN, type EveryNOptions } from "./operators/every-n.js";
export { fanOut } from "./operators/fan-out.js";
export { filterEvents } from "./operators/filter-events.js";
export { firstN } from "./operators/first-n.js";
export { isAtLeast } from "./operators/is-at-least.js";
export type { KeyOptions } from "./operators/keys/key-options.js";
export { levelAtLeast } from "./operators/level-at-least.js";
export { levelBetween } from "./operators/level-between.js";
export { levelIn } from "./operators/level-in.js";
export { loggerMatches } from "./operators/logger-matches.js";
export { mapEvents } from "./operators/map-events.js";
export { rateLimit, type RateLimitOptions } from "./operators/rate-limit.js";
export { redact, type RedactOptions } from "./operators/redact/redact.js";
export { sampleRate, type SampleOptions } from "./operators/sample-rate.js";
export { singleton } from "./operators/singleton.js";
export { switchPipeline } from "./operators/switch-pipeline.js";
export { tailSample, type TailSampleOptions } from "./operators/tail-sample/tail-sample.js";
export { tapLog, type TapLogOptions } from "./operators/tap-log/tap-log.js";
export { unrefScheduler } from "./operators/unref-scheduler.js";

export { type ConsoleOptions, toConsole } from "./sinks/console/to-devtools.js";
export { type ElasticsearchOptions, toElasticsearch } from "./sinks/elasticsearch/to-elasticsearch.js";
export { type HttpOptions, toHttp } from "./sinks/http/to-http.js";
export { LogBuffer, type LogBufferOptions } from "./sinks/log-buffer.js";
export { type OtlpOptions, toOtlp } from "./sinks/otlp/to-otlp.js";
export {
  type BatchDestination,
  type BatchSinkOptions,
  RefusedError,
  type SendContext,
  toBatchSink,
} from "./sinks/to-batch-sink.js";
export { toBuffer } from "./sinks/to-buffer.js";
export { toView, type ToViewOptions } from "./sinks/view/to-view.js";
export { toPort } from "./sinks/port/to-port.js";
export { type Destination, type SinkOptions, toSink } from "./sinks/to-sink.js";
