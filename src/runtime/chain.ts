import { Observable, type OperatorFunction } from "rxjs";

/** RxJS's `pipe`, for a list whose length is not known. Each operator is taken to accept what the one before emits. */
export function chain<T>(operators: readonly OperatorFunction<T, unknown>[]): OperatorFunction<T, T> {
  return (source) => operators.reduce((stream, operator) => applyOperator(operator, stream) as Observable<T>, source);
}

/** Throws now if an operator that will be applied later cannot be, as when it was passed without being called. */
export function checkOperators<T>(operators: readonly OperatorFunction<T, unknown>[]): void {
  for (const operator of operators) applyOperator(operator, new Observable<T>());
}

export function applyOperator<T, R>(operator: OperatorFunction<T, R>, source: Observable<T>): Observable<R> {
  const output: unknown = operator(source);
  if (typeof Object(output).subscribe === "function") return output as Observable<R>;
  const name = operator.name || "a function";
  throw new TypeError(`${name} is no operator, since it returns no Observable. If it makes an operator, call it`);
}
