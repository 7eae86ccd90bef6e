import type { Subscription } from "rxjs";
import { filterEvents, type Logger, type SharedOptions, toConsole } from "../index.js";
import { Verbosity, type VerbosityRules } from "../src/loggers/verbosity.js";
import { OFF } from "../src/events/level.js";
import { Branch } from "../src/lifecycle/branch.js";
import { Frame } from "../src/lifecycle/frame.js";
import { inPipeline, Pipeline } from "../src/lifecycle/pipeline.js";
import { nodeOf } from "../src/loggers/node-of.js";
import type { BuiltPipeline } from "./build-pipeline.js";
import type { Loaded } from "./load.js";

const CONSOLE: BuiltPipeline = {
  identity: "",
  needs: undefined,
  gate: (source) => source,
  rest: (source) => toConsole()(source),
};

/** What a config has done to a logger, so that the next one can take its place. */
export class RunningConfig {
  /** One across reloads, so that a reload neither empties nor rotates a file again. */
  private readonly pipeline = new Pipeline();
  private running: { identity: string; subscription: Subscription }[] = [];
  private undoSettings: (() => void) | undefined;
  /** A config with no pipelines prints to the console, unless the program has set up its own. */
  private readonly fallback: readonly BuiltPipeline[];

  constructor(private readonly logger: Logger) {
    const heard = nodeOf(logger)
      .lineage()
      .some((node) => node.listeners.some((listener) => !listener.provisional));
    this.fallback = heard ? [] : [CONSOLE];
  }

  /** Must run between two events, so that each event meets either the old pipelines or the new. */
  apply(loaded: Loaded): void {
    const { pipelines = loaded.isLevelsOnly ? this.fallback.map((each) => this.whileAlone(each)) : this.fallback } =
      loaded;
    // It keeps the gate open for what is logged while sinks close and open. And even with nothing to run, the logger
    // has now been configured, and stops printing on its own.
    const standIn = this.logger.events$.subscribe();
    const old = this.running;
    const kept = pipelines.map(({ identity }) => {
      const index = old.findIndex((each) => each.identity === identity);
      return index < 0 ? undefined : old.splice(index, 1)[0];
    });
    this.stop();
    this.undoSettings = this.applySettings(loaded, pipelines);
    this.running = pipelines.map(
      (each, index) => kept[index] ?? { identity: each.identity, subscription: this.start(each) },
    );
    standIn.unsubscribe();
  }

  stop(): void {
    for (const { subscription } of this.running.splice(0)) subscription.unsubscribe();
    this.undoSettings?.();
    this.undoSettings = undefined;
  }

  private start({ gate, rest }: BuiltPipeline): Subscription {
    const frame = new Frame("configure", this.pipeline);
    const branch = new Branch(frame, rest).start();
    const subscription = inPipeline(
      () => gate(this.logger.events$).subscribe((event) => branch.next(event)),
      this.pipeline,
    );
    // Completed rather than cut off, so that it gives up what it holds.
    subscription.add(() => frame.end(() => branch.complete()));
    return subscription;
  }

  /** A file that only sets levels adds no output to a program that has its own, even if that is subscribed later. */
  private whileAlone(pipeline: BuiltPipeline): BuiltPipeline {
    const node = nodeOf(this.logger);
    const isAlone = (): boolean => node.lineage().flatMap(({ listeners }) => listeners).length <= 1;
    return {
      ...pipeline,
      identity: "while alone",
      gate: filterEvents(isAlone),
    };
  }

  private applySettings({ config, isVerboseByFlag }: Loaded, pipelines: readonly BuiltPipeline[]): () => void {
    const { levels, verbosity, callSite, timers, onFatal } = config;
    const { logger } = this;
    const node = nodeOf(logger);
    const { settings, rules } = node;
    const before = { ...settings };
    const printsSites = pipelines.some((each) => each.needs?.site);
    const options = {
      callSite: callSite ?? (printsSites && before.callSite.level === OFF ? true : undefined),
      timers,
      onFatal,
    };
    if (levels !== undefined) logger.setLevels(levels);
    if (verbosity !== undefined)
      settings.verbosity = new Verbosity("verbosity", verbosity as VerbosityRules, isVerboseByFlag);
    logger.setOptions(options as SharedOptions);
    const changed = (Object.keys(options) as (keyof typeof options)[]).filter((name) => options[name] !== undefined);
    return () => {
      if (levels !== undefined) node.setRules(rules?.rules ?? []);
      if (verbosity !== undefined) settings.verbosity = before.verbosity;
      settings.update(Object.fromEntries(changed.map((name) => [name, before[name]])));
    };
  }
}
