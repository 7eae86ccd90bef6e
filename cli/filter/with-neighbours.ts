import { defer, mergeMap, type MonoTypeOperatorFunction } from "rxjs";

/** Passes the items that match, and so many before and after each. */
export function withNeighbours<T>(count: number, matches: (item: T) => boolean): MonoTypeOperatorFunction<T> {
  return (source) =>
    defer(() => {
      const before: T[] = [];
      let owed = 0;
      const due = (item: T): T[] => {
        if (matches(item)) {
          owed = count;
          return [...before.splice(0), item];
        }
        if (owed-- > 0) return [item];
        if (before.push(item) > count) before.shift();
        return [];
      };
      return source.pipe(mergeMap(due));
    });
}
