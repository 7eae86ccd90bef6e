import type { Observable, Operator, Subscriber, Subscription } from "rxjs";

// The only file that reads the private fields of RxJS 7. Where a field is missing, each function here answers as if
// there were nothing to find, and rxlog still logs.
//
// RxJS links subscriptions into a tree. A subscriber's parent is the next subscriber downstream. Its children are the
// subscribers that feed it, and the timers and other resources of the operator before it. A program may have two
// copies of RxJS. A child from the other copy does not record its parent, and stays among the children once closed.

interface PrivateFields {
  readonly _finalizers?: readonly unknown[] | null;
  readonly _parentage?: Subscription | readonly Subscription[] | null;
  /** The observer that a subscriber emits into. */
  readonly destination?: object | null;
  /** The timer of a scheduler's action. */
  readonly id?: { unref?(): void; hasRef?(): boolean };
}

const fieldsOf = (subscription: Subscription): PrivateFields => subscription as unknown as PrivateFields;

/** The stream that one of RxJS's operators was applied to. */
export function upstreamOf<T>(stream: Observable<T>): Observable<T> | undefined {
  return stream.source;
}

/** The RxJS operator that made a stream, in the form that `lift` takes. */
export function operatorOf<T>(stream: Observable<T>): Operator<T, T> | undefined {
  return stream.operator;
}

export function isSubscriber(subscription: Subscription): subscription is Subscriber<unknown> {
  return "next" in subscription;
}

/** Whether it is a scheduler's action. */
export function isAction(subscription: Subscription): boolean {
  return "schedule" in subscription;
}

/** `root` is where to search for a subscription that records neither a parent nor a subscriber to emit into. */
export function parentOf(subscription: Subscription, root?: Subscriber<unknown>): Subscriber<unknown> | undefined {
  const recorded = [fieldsOf(subscription)._parentage ?? []].flat().find(isSubscriber);
  if (recorded) return recorded;
  const destination = fieldsOf(subscription).destination;
  if (destination && "add" in destination) return destination as Subscriber<unknown>;
  return root && searchForParent(subscription, root);
}

function searchForParent(subscription: Subscription, root: Subscriber<unknown>): Subscriber<unknown> | undefined {
  const found = new Set([root]);
  for (const subscriber of found) {
    const feeders = subscribersUnder(subscriber);
    if (feeders.some((feeder) => feeder === subscription)) return subscriber;
    for (const feeder of feeders) found.add(feeder);
  }
  return undefined;
}

function subscribersUnder(subscription: Subscription): Subscriber<unknown>[] {
  return childrenOf(subscription).filter(isSubscriber);
}

export function childrenOf(subscription: Subscription): Subscription[] {
  return (fieldsOf(subscription)._finalizers ?? []).filter((each) => Object(each).closed === false) as Subscription[];
}

/** The subscribers at the upstream ends of a subscriber's tree, oldest first. */
export function leavesOf(subscriber: Subscriber<unknown>): Subscriber<unknown>[] {
  const feeders = subscribersUnder(subscriber);
  return feeders.length > 0 ? feeders.flatMap(leavesOf) : [subscriber];
}

/** Whether a leaf is subscribed to a Subject, as behind `share` or `groupBy`. Only a Subject adds a bare Subscription to it. */
export function listensToSubject(leaf: Subscriber<unknown>): boolean {
  return childrenOf(leaf).some((child) => !isSubscriber(child) && !isAction(child));
}

/** Lets the process end before a scheduled action has run. RxJS's schedulers have no option for that. */
export function unrefAction(action: Subscription): void {
  fieldsOf(action).id?.unref?.();
}

export function isUnrefAction(subscription: Subscription): boolean {
  return fieldsOf(subscription).id?.hasRef?.() === false;
}

/**
 * The subscribers upstream of a part, each with the subscribers that fed it when the pipeline was subscribed. When a
 * completion does not arrive, this tells an operator that is still draining (`delay`) from one with another source (`merge`).
 */
export type Feeders = ReadonlyMap<Subscription, readonly Subscription[]>;

/** `taps` are the subscribers of loggers' streams, which a `share` cuts off from the tree under `input`. */
export function feedersOf(input: Subscriber<unknown>, taps: readonly Subscription[]): Feeders {
  const rootOf = (subscriber: Subscription): Subscription => {
    const parent = subscriber === input ? undefined : parentOf(subscriber, input);
    return parent ? rootOf(parent) : subscriber;
  };
  const all = new Map<Subscription, Subscription[]>();
  const found = new Set([input, ...taps.map(rootOf)]);
  for (const subscriber of found) {
    const feeders = subscribersUnder(subscriber);
    if (feeders.length > 0) all.set(subscriber, feeders);
    for (const feeder of feeders) found.add(feeder);
  }
  return all;
}

/** The subscribers that are still open although all their feeders have ended. */
export function drainingSubscribers(all: Feeders): Subscription[] {
  return [...all].flatMap(([subscriber, feeders]) =>
    !subscriber.closed && feeders.every(({ closed }) => closed) ? subscriber : [],
  );
}
