import { parseLevelRules, splitRules } from "../src/loggers/level-rules.js";
import { Verbosity } from "../src/loggers/verbosity.js";
import type { Config } from "./config-shape.js";
import { escapeVariables } from "./variables.js";
import { reportFailure } from "../src/diagnostics/diagnostics.js";

/** What the command line and the environment say, over any config. */
export interface Overrides {
  readonly levels: string | undefined;
  readonly verbosity: string | undefined;
  readonly defaultLogFile: string | undefined;
  readonly hasArgv: boolean;
}

/** Reads `RXLOG_LEVEL` and Easylogging++'s flags. Other arguments are the application's, and are left alone. */
export function readOverrides(argv: readonly string[] | undefined): Overrides {
  const flags = argv?.includes("--") ? argv.slice(0, argv.indexOf("--")) : (argv ?? []);
  /** The value follows a `=`, or is the next argument if that has the form of one. */
  const valueOf = (name: string, form = /^[^-]/): string | undefined =>
    flags
      .map((flag, at) => {
        const [given, value] = new RegExp(`^--?${name}(?:=(.*))?$`, "is").exec(flag) ?? [];
        return value ?? (given && form.test(flags[at + 1] ?? "") ? flags[at + 1] : undefined);
      })
      .findLast(Boolean);
  if (valueOf("logging-flags") !== undefined)
    reportFailure(
      "configure",
      new Error("--logging-flags is ignored. Set the logger's and the sinks' options instead"),
    );
  const levels = process.env.RXLOG_LEVEL?.trim() || undefined;
  const isAll = flags.some(
    (flag, at) => (flag === "-v" || /^--verbose$/i.test(flag)) && !/^\d$/.test(flags[at + 1] ?? ""),
  );
  // `--verbose=yes` is the application's own.
  const verbosity = isAll
    ? "9"
    : (valueOf("v", /^\d+$/) ?? valueOf("verbose", /^\d$/)?.match(/^\d$/)?.[0] ?? valueOf("vmodule"));
  if (levels !== undefined) parseLevelRules("RXLOG_LEVEL", levels);
  if (verbosity !== undefined) new Verbosity("--v or -vmodule", verbosity);
  return { levels, verbosity, defaultLogFile: valueOf("default-log-file"), hasArgv: argv !== undefined };
}

export function applyOverrides(
  config: Config,
  { levels, verbosity, defaultLogFile }: Overrides,
  escape: boolean,
): Config {
  const result = { ...config, ...(verbosity !== undefined && { verbosity }) };
  if (levels !== undefined) {
    const own = config.levels ?? "";
    result.levels =
      typeof own === "string"
        ? [own, levels].filter(Boolean).join(",")
        : { ...own, ...Object.fromEntries(splitRules(levels)) };
  }
  // By name, so that a file sink of the user's own counts too.
  if (
    defaultLogFile !== undefined &&
    !config.pipelines?.some(({ sink }) => typeof sink === "object" && sink.type.includes("File"))
  ) {
    const path = escape ? escapeVariables(defaultLogFile) : defaultLogFile;
    result.pipelines = [...(config.pipelines ?? [{ sink: { type: "toConsole" } }]), { sink: { type: "toFile", path } }];
  }
  return result;
}
