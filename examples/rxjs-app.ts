// Logging inside an existing RxJS app: see why a search is cancelled, and change the level while it runs.
import { BehaviorSubject, interval, lastValueFrom, map, pipe, switchMap, take, timer } from "rxjs";
import { levelAtLeast, log, log$, switchPipeline, tapLog, toConsole } from "rxlog";

const level$ = new BehaviorSubject("info");
log$.pipe(switchPipeline(level$, (level) => pipe(levelAtLeast(level), toConsole()))).subscribe();

const typed$ = interval(10).pipe(
  take(3),
  map((index) => "tea".slice(0, index + 1)),
);
const search = (words: string) =>
  timer(200).pipe(
    map(() => [`${words} leaves`]),
    tapLog(log.with({ words }), "search"),
  );

level$.next("debug");
log.info("found {}", await lastValueFrom(typed$.pipe(switchMap(search))));
