import { identity, type OperatorFunction } from "rxjs";
import type { Format, LogEvent } from "../index.js";
import { type Needs, needsOf } from "../src/formats/pattern/pattern.js";
import { chain } from "../src/runtime/chain.js";
import { isTransparent } from "../src/loggers/level-gate.js";
import { ifAllowed } from "../src/runtime/if-allowed.js";
import { messageOf } from "../src/runtime/message-of.js";
import { Mistake, type Path } from "./config-error.js";
import type { OwnParts, PipelineConfig } from "./config-shape.js";
import { FORMATS } from "./parts/formats.js";
import { keyFunction, OPERATORS } from "./parts/operators.js";
import type { PartTable } from "./parts/part.js";
import { pathOptionOf, SINKS } from "./parts/sinks.js";
import { settlePath } from "../sinks/file/file-options.js";

type Operator = OperatorFunction<LogEvent, LogEvent>;
type Named = { readonly type: string } & Readonly<Record<string, unknown>>;

/** A pipeline that is ready to start. Making one opens nothing. */
export interface BuiltPipeline {
  /** The same for pipelines that do the same. */
  readonly identity: string;
  /** What its format prints that a logger does not record unless asked. */
  readonly needs: Needs | undefined;
  /** The operators at its head that the logger's gate reaches through, and which must stand right behind the logger. */
  readonly gate: Operator;
  readonly rest: Operator;
}

/** Options that plain data has to spell otherwise than code does. */
const FROM_DATA: Record<string, (value: string) => unknown> = {
  key: keyFunction,
  mode: (digits) => parseInt(digits, 8),
};

interface Surroundings {
  readonly parts: OwnParts;
  readonly placeholders: object | undefined;
  readonly folder: string | undefined;
}

/** Builds a pipeline of a config that has been read. */
export function buildPipeline(
  config: PipelineConfig,
  path: Path,
  { parts: own, placeholders, folder }: Surroundings,
): BuiltPipeline {
  const { operators = [], format: formatConfig, sink } = config as { operators?: Named[]; format?: Named; sink: Named };
  const steps = operators.map((each, index) =>
    make<Operator>(each, [...path, "operators", index], OPERATORS, own.operators),
  );
  const withNames = formatConfig?.type === "pattern" && placeholders ? { ...formatConfig, placeholders } : formatConfig;
  const format = withNames && make<Format>(withNames, [...path, "format"], FORMATS, own.formats);
  steps.push(
    make<Operator>(
      { ...(Object.hasOwn(own.sinks ?? {}, sink.type) ? sink : staying(sink, folder)), ...(format && { format }) },
      [...path, "sink"],
      SINKS,
      own.sinks,
    ),
  );

  const gated = steps
    .slice(0, -1)
    .concat(identity)
    .findIndex((step) => !isTransparent(step));
  return {
    identity: JSON.stringify(config),
    needs: format && needsOf(format),
    gate: chain(steps.slice(0, gated)),
    rest: chain(steps.slice(gated)),
  };
}

/** A sink whose relative path, or whose spool's, means what it did in `folder`, if the process has left that since. */
function staying(sink: Named, folder: string | undefined): Named {
  if (folder === undefined || folder === ifAllowed(() => process.cwd())) return sink;
  if (sink.spool) {
    const spool = typeof sink.spool === "string" ? { path: sink.spool } : (sink.spool as { path: string });
    return { ...sink, spool: { ...spool, path: settlePath(sink.type, spool.path, folder) } };
  }
  const option = pathOptionOf(sink.type);
  return option ? { ...sink, [option]: settlePath(sink.type, sink[option] as string, folder) } : sink;
}

function make<T>(
  { type, ...given }: Named,
  path: Path,
  parts: PartTable,
  own: Readonly<Record<string, (options: never) => unknown>> = {},
): T {
  try {
    if (Object.hasOwn(own, type)) {
      const made = own[type]!(given as never);
      if (typeof made !== "function") throw new TypeError(`the part ${type} must return a function`);
      return made as T;
    }
    const { required, make: factory } = parts[type]!;
    const entries = Object.entries(given).map(([name, value]): [string, unknown] => [
      name,
      FROM_DATA[name]?.(value as string) ?? value,
    ]);
    const main = Object.keys(required).map((name) => entries.find(([each]) => each === name)![1]);
    return factory(...([...main, Object.fromEntries(entries.filter(([name]) => !(name in required)))] as never[])) as T;
  } catch (error) {
    throw new Mistake(messageOf(error), path);
  }
}
