import { readValue } from "../options/read-options.js";
import { withMethods } from "../options/rule.js";

/** As much of `trace`, from `@opentelemetry/api`, as is needed. */
interface TraceApi {
  getActiveSpan(): { spanContext(): { traceId: string; spanId: string; traceFlags: number } } | undefined;
}

/**
 * A `context` option that gives each event the `trace_id`, `span_id` and `trace_flags` of the active span.
 *
 * @example log.setOptions({ context: traceContext(trace) })
 */
export function traceContext(trace: TraceApi): () => object | undefined {
  readValue("traceContext", "trace", trace, withMethods("the trace API of @opentelemetry/api", "getActiveSpan"));
  return () => {
    const span = trace.getActiveSpan()?.spanContext();
    // With no SDK at work, spans have an id of zeros.
    if (!span || /^0*$/.test(span.traceId)) return undefined;
    return { trace_id: span.traceId, span_id: span.spanId, trace_flags: span.traceFlags.toString(16).padStart(2, "0") };
  };
}
