import { Observable, type Observer, Subscriber, type TeardownLogic } from "rxjs";
import { inheritOrigin } from "./origin.js";
import { inPipeline } from "./pipeline.js";

/** What an operator does with its source. Errors and completion pass through unless it says otherwise. */
export interface Operation<T> extends Partial<Observer<T>> {
  next(value: T): void;
  /** Runs once, when the subscription ends in any way. */
  readonly teardown?: TeardownLogic;
}

/** Builds an operator's output. `start` runs for each subscriber, so what it declares is that subscription's state. */
export function operate<T, R>(
  source: Observable<T>,
  start: (subscriber: Subscriber<R>) => Operation<T>,
): Observable<R> {
  const output = new Observable<R>((subscriber) =>
    inPipeline(() => {
      const { next, error, complete, teardown } = start(subscriber);
      // A Subscriber, unlike a plain observer, can be unsubscribed while a synchronous source is still emitting.
      const input = new Subscriber<T>({
        next,
        error: error ?? ((reason: unknown) => subscriber.error(reason)),
        complete: complete ?? (() => subscriber.complete()),
      });
      subscriber.add(teardown);
      subscriber.add(input);
      source.subscribe(input);
    }),
  );
  return inheritOrigin(output, source);
}
