import type { Observable, Subscription } from "rxjs";
import { upstreamOf } from "../runtime/rxjs-internals.js";
import { shared } from "../runtime/shared.js";

/**
 * The identity of everything that one `subscribe()` call sets up. It lets a logger's `close` wait for its own sinks
 * and for no others.
 */
export class Pipeline {
  /** The subscribers that loggers have been given since the last part was connected. See `feedersOf`. */
  readonly taps: Subscription[] = [];
  /** Its queues and spools, which a source that can pause asks whether they are filling. */
  readonly gauges = new Set<{ isFilling?(): boolean }>();
  /** The first logger that feeds it. */
  logger: Origin | undefined = undefined;
  private readonly claims = new Set<string>();

  /** True only the first time for each action, so that a part which restarts does not empty its file again. */
  claim(action: string): boolean {
    if (this.claims.has(action)) return false;
    this.claims.add(action);
    return true;
  }
}

/** What feeds a pipe: a logger or a branch. */
export interface Origin {
  /** A logger calls `notice` when it next logs, unless the returned function is called first. */
  onNextEvent?(notice: () => void): () => void;
  /** Calls `task` before each event is delivered, and before the stream completes. Returns a function that stops this. */
  beforeEachEvent?(task: () => void): () => void;
  /** A branch reports an error of its operators, with the events that it cost if that is known. */
  reportError?(error: unknown, lost: number | undefined): void;
  /** A branch reports the error, and calls `resume` before its next event, or with true once no event will come. */
  recover?(error: unknown, resume: (ended: boolean) => void): void;
  /** In a branch, how many events an error would cost now. */
  stake?: number;
}

const origins = shared("origins", () => new WeakMap<object, Origin>());

const subscribing = shared("pipeline 2", () => ({
  current: undefined as Pipeline | undefined,
  origin: undefined as Origin | undefined,
}));

export function setOrigin<T extends object>(stream: T, origin: Origin | undefined): T {
  if (origin) origins.set(stream, origin);
  return stream;
}

/** Follows a pipe back to its origin, also through RxJS's operators. */
export function originOf(stream: Observable<unknown> | undefined): Origin | undefined {
  return stream && (origins.get(stream) ?? originOf(upstreamOf(stream)));
}

/** The pipeline that is being subscribed right now. */
export function currentPipeline(): Pipeline | undefined {
  return subscribing.current;
}

/** The branch that is being subscribed right now. This finds it even behind a `defer`, which `originOf` cannot follow. */
export function currentBranch(): Origin | undefined {
  return subscribing.origin?.recover && subscribing.origin;
}

/** Runs `subscribe` as part of a pipeline: the one given, the one being subscribed, or a new one. */
export function inPipeline<T>(
  subscribe: () => T,
  pipeline = subscribing.current ?? new Pipeline(),
  origin = subscribing.origin,
): T {
  const outer = { ...subscribing };
  Object.assign(subscribing, { current: pipeline, origin });
  try {
    return subscribe();
  } finally {
    Object.assign(subscribing, outer);
  }
}
