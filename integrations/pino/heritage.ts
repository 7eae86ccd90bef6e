import type { CaptureSettings } from "../../src/capture/capture-settings.js";
import type { Logger } from "../../src/loggers/logger.js";
import { readValue } from "../../src/options/read-options.js";
import { type FieldRules, prepare } from "./fields.js";
import { type Levels, levelsOf, someLevels } from "./levels.js";
import type { Bindings, PinoChildOptions, PinoOptions } from "./pino-types.js";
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
  /** Lets a framework's adapter step in, for the children that it cares about. */
  readonly intercept?: ((bindings: Bindings) => Interceptor | undefined) | undefined;
  readonly interceptor?: Interceptor | undefined;
}

/** It is given each call's entries, and logs by calling `write` with those entries or others. */
export type Interceptor = (entries: Bindings, write: (entries: Bindings) => void) => void;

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
