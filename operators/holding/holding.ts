import type { Subscriber } from "rxjs";
import { hold } from "../../src/lifecycle/holders.js";
import type { Operation } from "../../src/lifecycle/operate.js";

export interface Holding<T> {
  next(item: T): void;
  /** Emits what is held, and returns whether there was anything. */
  release(): boolean;
  /** Nobody is left to emit to. */
  discard(): void;
}

/** The lifecycle of an operator that holds something: it gives that up before it ends, on `flush`, and at exit. */
export function holding<T>(
  name: string,
  subscriber: Subscriber<never>,
  { next, release, discard }: Holding<T>,
): Operation<T> {
  const letGo = hold({ name, release });
  return {
    next,
    error(error) {
      release();
      subscriber.error(error);
    },
    complete() {
      release();
      subscriber.complete();
    },
    teardown() {
      discard();
      letGo();
    },
  };
}
