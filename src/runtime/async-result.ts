import { isObservable, Observable, type Subscribable } from "rxjs";

// A user's function may say "not yet" with a promise or with an Observable, which may be from any library.

export function isPromiseLike(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

/** The value as an RxJS Observable, if it is an Observable of any library and no promise. */
export function asObservable(value: unknown): Observable<unknown> | undefined {
  if (Object(value) !== value || isPromiseLike(value)) return undefined;
  if (isObservable(value)) return value;
  // RxJS's own `from` knows only the key that existed when RxJS was loaded, and a polyfill may have come later.
  const methods = value as Record<string | symbol, unknown>;
  const convert = methods[Symbol.observable] ?? methods["@@observable"];
  if (typeof convert !== "function") return undefined;
  return new Observable((subscriber) => {
    const subscription = (convert.call(value) as Subscribable<unknown>).subscribe({
      next: (each) => subscriber.next(each),
      error: (error: unknown) => subscriber.error(error),
      complete: () => subscriber.complete(),
    });
    return () => subscription?.unsubscribe?.();
  });
}

/**
 * A promise for the end of the work that a result stands for, or `undefined` if it stands for none. An Observable is
 * subscribed, also one that a promise resolves with, and it is unsubscribed when the signal aborts.
 */
export function completionOf(result: unknown, signal?: AbortSignal): Promise<unknown> | undefined {
  if (isPromiseLike(result)) return Promise.resolve(result).then((value) => completionOf(value, signal));
  const stream = asObservable(result);
  return stream && subscribeUntil("complete", stream, signal);
}

/** A promise for the value that a result stands for. Of an Observable, that is the first value. */
export async function firstValueOf(result: unknown, signal: AbortSignal): Promise<unknown> {
  const value = await result;
  const stream = asObservable(value);
  return stream ? subscribeUntil("next", stream, signal) : value;
}

function subscribeUntil(end: "next" | "complete", stream: Observable<unknown>, signal?: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const complete = (): void => reject(new Error("the Observable has completed without a value"));
    const subscription = stream.subscribe({
      error: reject,
      complete,
      [end]: (value: unknown) => {
        resolve(value);
        // Later, because a synchronous value arrives before `subscribe` has returned.
        void Promise.resolve().then(unsubscribe);
      },
    });
    function unsubscribe(): void {
      subscription.unsubscribe();
    }
    if (signal?.aborted) unsubscribe();
    signal?.addEventListener("abort", unsubscribe);
  });
}
