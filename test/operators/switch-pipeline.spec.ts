import { expect } from "chai";
import { BehaviorSubject, of, pipe, tap } from "rxjs";
import { batch, levelAtLeast, switchPipeline, toFile } from "rxlog";
import { marbles } from "rxlog/testing";
import { failures, numbersOf, pipeline, range, readLines, temporaryPath } from "../support/index.js";
import { itKeepsTheContract } from "../support/operator-contract.js";

describe("switchPipeline", () => {
  itKeepsTheContract(() => switchPipeline(of("warn"), levelAtLeast));

  const expectSwitch = (build, settings, source, expected, values) =>
    marbles(({ hot, expectObservable }) =>
      expectObservable(hot(source).pipe(switchPipeline(hot(settings, values), build))).toBe(expected, values),
    );

  it("follows the settings, and holds events for the first", () =>
    expectSwitch(levelAtLeast, "--a---b|", "w--d-w-d-|", "--w--w-d-|", { a: "warn", b: "debug" }));

  it("lets the old operators give up what they hold", () =>
    expectSwitch((size) => batch({ size }), "m---n", "-a-b-c-|", "----xy-|", { m: 9, n: 1, x: ["a", "b"], y: ["c"] }));

  it("keeps the old operators when the new cannot be built", () => {
    expectSwitch(levelAtLeast, "a-b-#", "-d-d-w|", "-----w|", { a: "warn", b: "loud" });
    expect(failures()).to.have.length(2);
  });

  it("loses and doubles nothing in one file, even when an event sets off the switch", async () => {
    const path = temporaryPath();
    const size$ = new BehaviorSubject(7);
    const trigger = tap(({ fields }) => fields.n % 50 === 0 && size$.next(fields.n + 1));
    const { log } = pipeline([
      switchPipeline(size$, (size) => pipe(trigger, batch({ size }), toFile(path, { append: false }))),
    ]);
    range(500).forEach((n) => log.info({ n }));
    await log.close();
    expect(numbersOf(readLines(path))).to.deep.equal(range(500));
  });
});
