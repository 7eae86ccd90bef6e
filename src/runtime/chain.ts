import type { Observable, OperatorFunction } from "rxjs";

/** RxJS's `pipe`, for a list whose length is not known. Each operator is taken to accept what the one before emits. */
export function chain<T>(operators: readonly OperatorFunction<T, unknown>[]): OperatorFunction<T, T> {
  return (source) => operators.reduce((stream, operator) => operator(stream) as Observable<T>, source);
}
