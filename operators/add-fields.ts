import type { MonoTypeOperatorFunction } from "rxjs";
import { type CaptureSettings, DEFAULT_CAPTURE } from "../src/capture/capture-settings.js";
import { assignFields } from "../src/events/fields.js";
import type { Acceptable, Fields, LogEvent } from "../src/events/log-event.js";
import { reportFailure } from "../src/diagnostics/diagnostics.js";
import { operate } from "../src/lifecycle/operate.js";
import { bind } from "../src/loggers/binding.js";
import type { LoggerNode } from "../src/loggers/logger-node.js";
import { loggerOf, nodeOf } from "../src/loggers/node-of.js";
import { readValue } from "../src/options/read-options.js";
import { aFunction, anObject, either } from "../src/options/rule.js";
import { log } from "../src/root/log.js";
import { applyStep, stepForEachEvent, transparent } from "./stateless/stateless.js";

type Compute = (event: LogEvent) => object | undefined;

/**
 * Adds fields to each event, fixed or computed from it. The event's own fields win. The logger's `serializers` apply.
 *
 *     source                       -a-b-|
 *     addFields({ region: "eu" })  -A-B-|
 *
 * @example log$.pipe(addFields(() => ({ heap: process.memoryUsage().heapUsed })))
 */
export function addFields<T extends Acceptable = LogEvent>(fields: Compute | object): MonoTypeOperatorFunction<T> {
  readValue("addFields", "fields", fields, either(anObject(), aFunction()));
  const snapshot = typeof fields === "function" ? undefined : capture(fields, DEFAULT_CAPTURE);

  return transparent(
    operate<T, T>("addFields", (frame, output) => {
      let node: LoggerNode | undefined;
      let fixed = { settings: DEFAULT_CAPTURE, fields: snapshot };

      function fieldsFor(event: LogEvent): Fields {
        node ??= loggerOf(frame) ?? nodeOf(log);
        const settings = node.settings.capture;
        if (!snapshot) return capture((fields as Compute)(event), settings);
        // The logger's serializers are known only now, so with any of them the fields have to be captured again.
        if (settings !== fixed.settings)
          fixed = { settings, fields: settings.serializers.length > 0 ? capture(fields, settings) : snapshot };
        return fixed.fields!;
      }

      function add(event: LogEvent): LogEvent {
        try {
          return { ...event, fields: assignFields(assignFields({}, fieldsFor(event)), event.fields) };
        } catch (error) {
          reportFailure("addFields", error);
          return event;
        }
      }

      return applyStep(stepForEachEvent<T, LogEvent>("addFields", add))(frame, output);
    }),
  );
}

function capture(given: unknown, settings: CaptureSettings): Fields {
  return bind(undefined, given, settings)?.fields ?? {};
}
