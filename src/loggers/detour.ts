import type { OperatorFunction } from "rxjs";
import { reportDropped } from "../diagnostics/diagnostics.js";
import type { Acceptable, LogEvent } from "../events/log-event.js";
import { Branch } from "../lifecycle/branch.js";
import { chain } from "../runtime/chain.js";
import { Frame } from "../lifecycle/frame.js";
import { Pipeline } from "../lifecycle/pipeline.js";
import { forEachDespiteExit } from "../lifecycle/dispatcher.js";
import type { Route } from "./dispatch.js";
import type { LoggerNode } from "./logger-node.js";

/** The operators of one `via`, between a logger's calls and its stream. */
export class Detour implements Route {
  readonly pipeline = new Pipeline();
  private readonly frame = new Frame("via", this.pipeline);
  private readonly branch: Branch<LogEvent, Acceptable>;

  constructor(
    private readonly node: LoggerNode,
    operators: readonly OperatorFunction<LogEvent, Acceptable>[],
    outer: Route | undefined,
  ) {
    const rejoin = (item: Acceptable): void => {
      if (Array.isArray(item)) forEachDespiteExit(item, rejoin);
      else (outer ?? node.nearest((item as LogEvent).logger)).deliver(item as LogEvent);
    };
    this.pipeline.logger = node;
    this.branch = new Branch<LogEvent, Acceptable>(this.frame, chain(operators), rejoin).start();
    node.detours.add(this);
  }

  deliver(event: LogEvent): void {
    if (this.frame.endedIn < Infinity) reportDropped("via", 1);
    else this.branch.next(event);
  }

  /** It leaves its node once it has drained. */
  complete(): void {
    this.frame.end(
      () => this.branch.complete(),
      () => this.node.detours.delete(this),
    );
  }
}
