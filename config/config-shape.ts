import type { OperatorFunction } from "rxjs";
import type { Format, LogEvent } from "../index.js";
import { parseLevelRules } from "../src/loggers/level-rules.js";
import { Verbosity } from "../src/loggers/verbosity.js";
import { anInteger, aString, either, oneOf } from "../src/options/rule.js";
import { countOrZero, level, OPERATORS } from "./parts/operators.js";
import { FORMATS } from "./parts/formats.js";
import { anyPartOf, type PartOf } from "./parts/part.js";
import { SINKS } from "./parts/sinks.js";
import { boolean, checked, choice, list, record, type Shape, shortOrLong, table, text, type TypesOf } from "./shape.js";
import { quantity } from "./derive.js";
import { FATAL_ACTIONS } from "../src/loggers/end-on-fatal.js";

/** The user's own parts, by the names that a config gives as `type`. Each is given the other keys as its options. */
export interface OwnParts {
  readonly operators?: Readonly<Record<string, (options: never) => OperatorFunction<LogEvent, unknown>>>;
  readonly formats?: Readonly<Record<string, (options: never) => Format>>;
  /** A sink's options have `format` too, if its pipeline gives one. */
  readonly sinks?: Readonly<Record<string, (options: never) => OperatorFunction<LogEvent, unknown>>>;
}

const verbosity = quantity<number | string>(either(anInteger(0, 9), aString), { type: ["integer", "string"] });

const SETTINGS = {
  $schema: text,
  version: quantity(oneOf([1]), { const: 1 }),
  levels: checked(shortOrLong(text, table(level)), (rules) => parseLevelRules("levels", rules)),
  verbosity: checked(
    shortOrLong(verbosity, table(countOrZero)),
    (rules) => new Verbosity("verbosity", rules as number),
  ),
  callSite: shortOrLong(boolean, record({}, { level, basePath: text, skip: countOrZero })),
  timers: boolean,
  onFatal: choice(FATAL_ACTIONS),
};

type Own<Name extends string> = Name | { type: Name; [option: string]: unknown };

export interface PipelineConfig<Name extends string = never> {
  operators?: (PartOf<typeof OPERATORS> | Own<Name>)[];
  format?: PartOf<typeof FORMATS> | Own<Name>;
  sink: PartOf<typeof SINKS> | Own<Name>;
}

/** A config as plain data. `Name` is the names of the user's own parts. */
export type Config<Name extends string = never> = Partial<TypesOf<typeof SETTINGS>> & {
  pipelines?: PipelineConfig<Name>[];
};

export function configShape({ operators = {}, formats = {}, sinks = {} }: OwnParts): Shape<Config> {
  const pipeline = record(
    { sink: anyPartOf("sink", SINKS, Object.keys(sinks)) },
    {
      operators: list(anyPartOf("operator", OPERATORS, Object.keys(operators))),
      format: anyPartOf("format", FORMATS, Object.keys(formats)),
    },
  );
  return record({}, { ...SETTINGS, pipelines: list(pipeline) });
}
