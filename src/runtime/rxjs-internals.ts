import { type Observable, Subscriber, type Subscription } from "rxjs";

// The only file that reads the private fields of RxJS 7. Where a field is missing, each function here answers as if
// there were nothing to find, and rxlog still logs.

interface SubscriptionFields {
  readonly _finalizers?: readonly unknown[] | null;
  readonly _parentage?: Subscription | readonly Subscription[] | null;
}

/** The stream that one of RxJS's operators was applied to. */
export function upstreamOf(stream: Observable<unknown>): Observable<unknown> | undefined {
  return stream.source;
}

// When a completion does not arrive, either an operator such as `delay` is still draining, or one such as `merge` has
// another source. `close` must wait for the first and not for the second. Only the tree of subscriptions tells them apart.

/** The subscribers upstream of a part, each with the subscribers that fed it when the pipeline was subscribed. */
export type Feeders = ReadonlyMap<Subscription, readonly Subscription[]>;

/** `taps` are the subscribers of loggers' streams, which a `share` cuts off from the tree under `input`. */
export function feedersOf(input: Subscription, taps: readonly Subscription[]): Feeders {
  const rootOf = (stage: Subscription): Subscription => {
    const [parent] = stage === input ? [] : [(stage as unknown as SubscriptionFields)._parentage ?? []].flat();
    return parent ? rootOf(parent) : stage;
  };
  const stages = new Map<Subscription, Subscription[]>();
  const found = new Set([input, ...taps.map(rootOf)]);
  for (const stage of found) {
    const finalizers = (stage as unknown as SubscriptionFields)._finalizers ?? [];
    const feeders = finalizers.filter((each) => each instanceof Subscriber);
    if (feeders.length > 0) stages.set(stage, feeders);
    for (const feeder of feeders) found.add(feeder);
  }
  return stages;
}

/** The subscribers that are still open although all their feeders have ended. */
export function drainingStages(stages: Feeders): Subscription[] {
  return [...stages].flatMap(([stage, feeders]) =>
    !stage.closed && feeders.every(({ closed }) => closed) ? stage : [],
  );
}
