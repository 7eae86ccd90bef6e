import { type MonoTypeOperatorFunction, Observable, Subscriber } from "rxjs";
import { operatorOf, upstreamOf } from "../runtime/rxjs-internals.js";
import { type Context, type ContextOptions, innerContext, readContextOptions, runIn } from "./context.js";

/**
 * Subscribes to its source in a context, and has the operators before and after it do their work in that context,
 * whoever emits. Unless it is `fresh`, it lies inside the context of whoever subscribes.
 *
 *     prices$                       -a-b-|
 *     tap(log), inContext({ job })  -a-b-|    each line has `job`
 *
 * @example orders$.pipe(mergeMap((order) => charge(order).pipe(inContext({ orderId: order.id }))))
 */
export function inContext<T>(fields: object, options?: ContextOptions): MonoTypeOperatorFunction<T> {
  const settings = readContextOptions("inContext", options);
  return (source) =>
    new Observable((subscriber) => {
      const context = innerContext(fields, settings);
      return within(context, fromItsStart(context, source)).subscribe(subscriber);
    });
}

/** A Subject emits in its caller's context, so the pipe is built again on a source that enters ours. */
function fromItsStart<T>(context: Context, stream: Observable<T>): Observable<T> {
  const source = upstreamOf(stream);
  const operator = operatorOf(stream);
  if (!source || !operator) return stream;
  return (operatorOf(source) ? fromItsStart(context, source) : within(context, source)).lift(operator);
}

function within<T>(context: Context, source: Observable<T>): Observable<T> {
  return new Observable((subscriber) => {
    // Passing a Subscriber on lets a synchronous source see an unsubscribe.
    const entering = new Entering(context, subscriber);
    runIn(context, () => source.subscribe(entering));
  });
}

class Entering<T> extends Subscriber<T> {
  constructor(
    private readonly context: Context,
    destination: Subscriber<T>,
  ) {
    super(destination);
  }

  override next(value: T): void {
    runIn(this.context, () => super.next(value));
  }

  override error(error: unknown): void {
    runIn(this.context, () => super.error(error));
  }

  override complete(): void {
    runIn(this.context, () => super.complete());
  }

  override unsubscribe(): void {
    runIn(this.context, () => super.unsubscribe());
  }
}
