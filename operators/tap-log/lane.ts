import type { SchedulerLike } from "rxjs";
import { isError } from "../../src/capture/kinds.js";
import { bindToContext } from "../../src/context/context.js";
import { reportFailure } from "../../src/diagnostics/diagnostics.js";
import type { Level } from "../../src/events/level.js";
import type { DraftEvent, Fields, Site } from "../../src/events/log-event.js";
import type { Tap } from "../../src/events/tap.js";
import { relativeSite, sitesOf } from "../../src/loggers/call-site.js";
import { currentThread } from "../../src/loggers/current-thread.js";
import type { Logger } from "../../src/loggers/logger.js";
import { nodeOf } from "../../src/loggers/node-of.js";
import { logAdjusted } from "../../src/loggers/on-behalf.js";
import { captureStack, SUBSCRIBE_FRAMES, subscriberSite } from "../../src/loggers/subscriber-site.js";
import { type Cause, runId, tapRun } from "../../src/loggers/tap-run.js";
import { literal } from "../../src/messages/literal.js";
import { hostName, processId } from "../../src/runtime/host.js";

/** A tap's arguments, in their working form. A level that is `undefined` is off. */
export interface TapSettings {
  readonly logger: Logger;
  readonly name: string;
  readonly level: Level | undefined;
  readonly errorLevel: Level | undefined;
  readonly label: ((value: unknown) => unknown) | undefined;
  readonly select: ((value: unknown) => unknown) | undefined;
  readonly scheduler: SchedulerLike;
  readonly madeStack: string | undefined;
}

/** The fields that a tap writes only if the user has none of that name. */
const YIELDING_FIELDS = ["lane", "subscription"];

const LEVELS_FOR_NOTICE = ["info", "warn", "error"] as const;

/** Writes the events of one tapped subscription. */
export class Lane {
  readonly id = `${runId()}-${++tapRun.lanes}`;
  /** On a shared stream a value comes in the emitter's context, and is logged in the subscriber's. */
  private readonly inSubscriberContext = bindToContext();
  private site: Site | undefined;

  constructor(
    private readonly settings: TapSettings,
    private readonly subscription: number,
    private readonly started: number,
    private readonly cause: Cause | undefined,
  ) {
    tapRun.open++;
  }

  logSubscribe(): void {
    if (tapRun.stackListeners.size > 0) {
      const stacks = { subscribed: captureStack(SUBSCRIBE_FRAMES), made: this.settings.madeStack };
      for (const listener of tapRun.stackListeners) listener(this.id, stacks);
    }
    // A worker can end while its process lives, so its pid would say nothing.
    const pid = currentThread ? 0 : processId();
    this.write(this.settings.level!, "subscribe", {}, pid ? { pid, host: hostName() } : {});
  }

  logValue(value: unknown): void {
    const { level, label, select } = this.settings;
    const text = label && this.ask((each) => String(label(each) ?? ""), value);
    this.write(level!, "next", { value: select ? this.ask(select, value) : value }, text ? { label: text } : {});
  }

  logError(level: Level, error: unknown): void {
    tapRun.open--;
    if (isError(error)) this.write(level, "error", {}, {}, error);
    else this.write(level, "error", { reason: error });
  }

  /** With no level, the end cannot be logged. One event then says that ends are missing, so that no lane passes for a leak. */
  logEnd(step: Tap["step"], level: Level | undefined): void {
    tapRun.open--;
    if (level) return this.write(level, step);
    const audible = !tapRun.isMuted && LEVELS_FOR_NOTICE.find((each) => this.settings.logger.isEnabled(each));
    if (audible) this.write(audible, "muted");
  }

  /** A callback that throws must not change the stream. The value is then left out, since `select` may be there to hide it. */
  private ask<Answer>(callback: (value: unknown) => Answer, value: unknown): Answer | undefined {
    try {
      return callback(value);
    } catch (error) {
      reportFailure(`tapLog(${this.settings.name})`, error);
      return undefined;
    }
  }

  private write(level: Level, step: Tap["step"], own: object = {}, more: Partial<Tap> = {}, error?: unknown): void {
    const { id: lane, subscription, cause } = this;
    const { logger, name, scheduler } = this.settings;
    const parent = cause && { parent: cause.parent, ...(cause.feeds && { feeds: true }) };
    const tap: Tap = { step, lane, ...parent, run: runId(), name, lanes: tapRun.lanes, open: tapRun.open, ...more };
    const fields = { ...own, subscription, ms: scheduler.now() - this.started, lane, tap };
    const message = step === "muted" ? `${name} has ended, but its tap's level is no longer logged` : `${name} ${step}`;
    tapRun.isMuted = step === "muted";
    const log = (): void => logger[level](...literal(message, ...(error ? [error] : []), fields));
    this.inSubscriberContext(() => logAdjusted(log, (event, bound) => this.adjust(event, bound, step)));
  }

  private adjust(event: DraftEvent, bound: Fields | undefined, step: Tap["step"]): void {
    for (const name of YIELDING_FIELDS)
      if (bound && name in bound) event.fields = { ...event.fields, [name]: bound[name] };
    // The logger has recorded a site, which is in this file.
    if (!event.site) return;
    if (!this.site) {
      const subscribed = step === "subscribe" ? sitesOf(captureStack(SUBSCRIBE_FRAMES)) : [];
      const site = subscriberSite(subscribed, sitesOf(this.settings.madeStack ?? ""));
      this.site = site && relativeSite(site, nodeOf(this.settings.logger)?.settings.callSite.basePath);
    }
    if (this.site) event.site = this.site;
    else delete event.site;
  }
}
