// Testing operators with marble diagrams, here under Node's own test runner.
import assert from "node:assert/strict";
import { test } from "node:test";
import { pipe } from "rxjs";
import { batch, levelAtLeast, log } from "rxlog";
import { marbles, recordLogs } from "rxlog/testing";

const alerts = () => pipe(levelAtLeast("warn"), batch({ time: "1m" }));

test("alerts are gathered for a minute", () => {
  marbles(({ cold, expectObservable, events }) => {
    expectObservable(cold("w-i-e").pipe(alerts())).toBe("1m x", { x: [events.w, events.e] });
  });
});

test("a declined card is logged", () => {
  using logs = recordLogs();
  log.warn("card declined", { order: 7 });
  assert.equal(logs.matching({ level: "warn", fields: { order: 7 } }).length, 1);
});
