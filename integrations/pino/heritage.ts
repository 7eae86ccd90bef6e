import type { CaptureSettings } from "../../src/capture/capture-settings.js";
import type { Logger } from "../../src/loggers/logger.js";
import { readValue } from "../../src/options/read-options.js";
import { type FieldRules, prepare } from "./fields.js";
import { type Levels, levelsOf, someLevels } from "./levels.js";
import type { Bindings, PinoChildOptions, PinoLogger, PinoOptions } from "./pino-types.js";
import { aRedaction } from "./redaction.js";

/** What a child takes over from its parent. */
export interface Heritage extends FieldRules, Pick<PinoOptions, "mixin" | "nestedKey" | "hooks" | "formatters"> {
  readonly logger: Logger;
  /** Those of the logger's tree. */
  readonly settings: { readonly capture: CaptureSettings };
  readonly bound: readonly Bindings[];
  readonly levels: Levels;
  /** The serializers that options have given, without an adapter's own. */
  readonly given: FieldRules["serializers"];
  readonly prefix: string | undefined;
  /** Whether values that no conversion takes are appended. */
  readonly keepsSpare: boolean;
  readonly interceptor?: Interceptor | undefined;
}

/** Lets a framework's adapter see what the framework does with a logger and all its children. */
export interface Interceptor {
  onChild(parent: PinoLogger, child: PinoLogger, bindings: Bindings): void;
  /** Sees each call, whatever its level. Returns true if it has dealt with the call, which is then not logged. */
  onCall(pino: PinoLogger, args: readonly unknown[]): boolean;
  /** Runs the function that logs a call. */
  write(pino: PinoLogger, log: () => void): void;
}

export function withBindings(heritage: Heritage, bindings: object): Heritage {
  const fields = prepare(bindings, heritage, heritage.settings.capture);
  // pino takes these for options that were put in the wrong place.
  for (const key of ["level", "serializers", "formatters", "customLevels"]) if (key in fields) delete fields[key];
  return { ...heritage, logger: heritage.logger.with(fields), bound: [...heritage.bound, fields] };
}

/** As in pino, serializers and levels are added to, a prefix grows, and a redaction replaces the one before. */
export function withOptions(heritage: Heritage, options: PinoChildOptions<string>): Heritage {
  const { serializers, redact, customLevels, formatters, msgPrefix } = options;
  const more = customLevels && readValue("asPino", "customLevels", customLevels, someLevels);
  if (!serializers && !redact && !more && !formatters && !msgPrefix) return heritage;
  return {
    ...heritage,
    ...(serializers && {
      serializers: { ...heritage.serializers, ...serializers },
      given: { ...heritage.given, ...serializers },
    }),
    ...(redact && { redact: readValue("asPino", "redact", redact, aRedaction) }),
    ...(more && { levels: levelsOf({ ...heritage.levels.values, ...more }) }),
    ...(formatters?.log && { formatters }),
    ...(msgPrefix && { prefix: (heritage.prefix ?? "") + msgPrefix }),
  };
}
