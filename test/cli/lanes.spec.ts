import fs from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { NEVER, of, retry, Subject, switchMap, throwError } from "rxjs";
import { json, logfmt, tapLog } from "rxlog";
import {
  cleanUps,
  pipeline,
  range,
  runProgram,
  sorted,
  startProgram,
  temporaryFolder,
  temporaryPath,
  until,
} from "../support/index.js";
import { runCopiedTest } from "./copied-test.js";
import { lineOf, startView, TIME } from "./support.js";

/** A viewer that has read these lines, and whose input is still open. */
async function viewOf(lines, args = []) {
  const view = await startView(args);
  view.child.stdin.write(lines.join(""));
  await until(async () => (await view.snapshot()).nextId >= lines.length);
  return view;
}

/** A viewer of what a task logs in this process, which is alive. */
function viewOfTask(task, operators = [], format = json()) {
  const { log, events } = pipeline(operators);
  const subscribe = (stream) => {
    const subscription = stream.subscribe({ error() {} });
    cleanUps.push(() => subscription.unsubscribe());
    return subscription;
  };
  task({ log, subscribe, tap: (name, options?) => tapLog(log, name, options) });
  return viewOf(events.map((event) => `${format(event)}\n`));
}

const outline = (lanes) =>
  lanes.map(({ depth, name, number, fate }) => `${"  ".repeat(depth)}${name}${number ? ` #${number}` : ""} ${fate}`);

/** A line of a run that nothing is known of. */
const stepAt = (ms, step, lane, fields = {}) =>
  lineOf(ms, { msg: `cart ${step}`, ms, tap: { step, lane, run: "far" }, ...fields });

describe("the lanes of rxlog view", () => {
  for (const format of [json, logfmt]) {
    it(`put a source first and children under their parent, in order, from ${format.name}`, async () => {
      const { lanes } = await viewOfTask(
        ({ subscribe, tap }) => {
          const keys$ = new Subject();
          subscribe(
            keys$.pipe(
              tap("keys"),
              switchMap(() => NEVER.pipe(tap("search"))),
              tap("results"),
            ),
          );
          for (const key of "ab") keys$.next(key);
          subscribe(throwError(() => "no").pipe(tap("attempt"), retry(1), tap("payment")));
        },
        [],
        format(),
      );
      expect(outline(await lanes())).to.deep.equal([
        "keys open",
        "  search #1 unsubscribe",
        "  search #2 open",
        "results open",
        "payment error",
        "  attempt #1 error",
        "  attempt #2 error",
      ]);
      expect(outline(await lanes({ open: 1 }))).to.deep.equal(["keys open", "  search open", "results open"]);
    });
  }

  it("have labels from label, else type, else the value, and mark what a search finds", async () => {
    const values = [{ type: "[Cart] Add", n: 1 }, "marbles", { n: 2 }];
    const { lanes } = await viewOf([
      ...values.map((value, index) => stepAt(index * 1000, "next", "a", { value })),
      stepAt(3000, "next", "a", { value: { type: "x" }, tap: { step: "next", lane: "a", run: "far", label: "mine" } }),
    ]);
    const [{ marbles }] = await lanes({ q: "value.n=2" });
    expect(marbles.map(({ text }) => text)).to.deep.equal(["[Cart] Add", "marbles", '{"n":2}', "mine"]);
    expect(marbles.map(({ isMatch }) => isMatch)).to.deep.equal([false, false, true, false]);
  });

  it("list just the values of a shared marble", async () => {
    const { lanes, ask } = await viewOf(
      [0, 5000, 5001, 5002, 9000].map((ms) => stepAt(ms, "next", "a", { value: ms })),
    );
    const [{ key, marbles }] = await lanes();
    const { values } = await ask("lane", { lane: key, first: marbles[1].id, count: marbles[1].count });
    expect(values.map(({ text }) => text)).to.deep.equal(["5000", "5001", "5002"]);
  });

  it("are counted by name and site, and the newest is drawn however many are open", async () => {
    const { snapshot } = await viewOfTask(({ log, subscribe, tap }) => {
      log.setOptions({ callSite: true });
      range(400).forEach(() => subscribe(NEVER.pipe(tap("prices"))));
      subscribe(of(1).pipe(tap("prices")));
      const other = NEVER.pipe(tap("prices")).subscribe();
      cleanUps.push(() => other.unsubscribe());
    });
    const { openLanes, diagram } = await snapshot({ tab: "marbles" });
    expect(openLanes).to.equal(401);
    expect(diagram.openGroups.map(({ open }) => open)).to.deep.equal([400, 1]);
    expect(diagram.openGroups[1].site).to.match(/lanes\.spec\.ts:\d+$/);
    expect(diagram.lanes[0].heading).to.include({ total: 401, open: 400, hidden: 401 - (diagram.lanes.length - 1) });
    expect(outline(diagram.lanes).slice(-3)).to.deep.equal(["prices #400 open", "prices #401 complete", "prices open"]);
    expect((await snapshot({ tab: "marbles", group: diagram.openGroups[1].key })).diagram.total).to.equal(1);
  });

  it("age while they are open and silent, but not on a paused page", async () => {
    const { lanes } = await viewOfTask(({ subscribe, tap }) => subscribe(NEVER.pipe(tap("silent"))));
    const [{ until: first, start }] = await lanes();
    await until(async () => (await lanes())[0].until > first + 20);
    expect((await lanes({ before: 1, at: start + 7 }))[0].until).to.equal(start + 7);
  });

  it("are whole although their events lie in several files, in any order, and a field named file changes", async () => {
    const folder = temporaryFolder();
    const files = {
      "new.log": [stepAt(20, "complete", "a", { file: "b.csv" })],
      "old.log": [stepAt(0, "subscribe", "a"), stepAt(10, "next", "a", { file: "a.csv" })],
    };
    for (const [name, lines] of Object.entries(files)) fs.writeFileSync(join(folder, name), lines.join(""));
    const views = [
      await startView(Object.keys(files).map((name) => join(folder, name))),
      await viewOf(Object.values(files).flat()),
    ];
    for (const { lanes, snapshot } of views) {
      await until(async () => (await snapshot()).nextId === 3);
      const [lane, ...others] = await lanes();
      expect(others).to.be.empty;
      expect(lane.marbles.map(({ step }) => step)).to.deep.equal(["subscribe", "next", "complete"]);
    }
  });

  it("are whole across a rotation", async () => {
    const path = temporaryPath();
    await runProgram(`import { range } from "rxjs";
      log$.pipe(toRollingFile("${path}", { maxSize: 1000 })).subscribe(); range(0, 20).pipe(tapLog("count")).subscribe();`);
    const { lanes, snapshot } = await startView([path, "--archives"]);
    await until(async () => (await snapshot()).nextId === 22);
    expect(fs.readdirSync(join(path, "..")).length).to.be.above(2);
    expect(outline(await lanes())).to.deep.equal(["count complete"]);
  });

  it("survive parents that name each other", async () => {
    const child = (lane, parent) =>
      stepAt(0, "subscribe", lane, { tap: { step: "subscribe", lane, parent, run: "far" } });
    const { lanes, ask } = await viewOf([child("a", "b"), child("b", "a"), child("c", "c")]);
    expect(await lanes()).not.to.be.empty;
    expect((await ask("lane", { lane: 0 })).children).to.equal(1);
  });

  it("are found in logs of releases 1 and 2", async () => {
    const first = ["subscribe", "complete", "subscribe"].map((step, ms) =>
      lineOf(ms - 9, { msg: `old ${step}`, subscription: 1, ms: ms % 2 }),
    );
    const second = fs.readFileSync(join(import.meta.dirname, "release-2-taps.jsonl"), "utf8").match(/.*\n/g);
    const lanes = await (await viewOf([...first, ...second])).lanes();
    expect(outline(lanes)).to.deep.equal([
      "old #1 complete",
      "old #2 unknown",
      "prices unknown",
      "cart complete",
      "pay error",
    ]);
    expect(lanes[2].end).to.equal(TIME + 2000);
    expect(lanes[3].marbles[1].text).to.equal("added");
  });
});

describe("a lane with no end", () => {
  it("has ended with its process, while that of a later process in the same file is open until it is killed", async () => {
    const path = temporaryPath();
    const code = `import { NEVER } from "rxjs"; log$.pipe(toFile("${path}")).subscribe(); NEVER.pipe(tapLog("prices")).subscribe();`;
    await Promise.all([runProgram(code), runProgram(code)]);
    const { child } = startProgram(`${code} setInterval(() => {}, 1000);`);
    const { lanes, snapshot } = await startView([path]);
    const fates = async () => (await lanes()).map(({ fate }) => fate).join();
    await until(async () => (await fates()) === "run ended,run ended,open");
    expect((await lanes())[2].run).to.equal(`pid ${child.pid}`);
    expect((await snapshot()).openLanes).to.equal(1);
    child.kill("SIGKILL");
    await until(async () => (await fates()) === "run ended,run ended,run ended");
  });

  it("has ended although a later process has its pid", async function () {
    if (process.platform !== "linux") this.skip();
    const tap = { step: "subscribe", lane: "a", run: "old", pid: process.pid, host: hostname() };
    expect(outline(await (await viewOf([stepAt(0, "subscribe", "a", { tap })])).lanes())).to.deep.equal([
      "cart run ended",
    ]);
  });

  it("stops where its run was last heard from, when nothing tells whether that is alive", async () => {
    const { lanes, snapshot } = await viewOf([
      stepAt(0, "subscribe", "a"),
      stepAt(2000, "complete", "b"),
      lineOf(9e6, { msg: "later" }),
    ]);
    expect((await lanes())[0]).to.include({ fate: "unknown", end: TIME + 2000 });
    expect(await snapshot()).to.include({ openLanes: 0, unknownLanes: 1 });
  });

  it("is not open once the input has ended", async () => {
    const { lanes, child } = await viewOfTask(({ subscribe, tap }) => subscribe(NEVER.pipe(tap("prices"))));
    child.stdin.end();
    await until(async () => (await lanes())[0].fate === "unknown");
  });

  const losses = {
    "a rate limit":
      "log$.pipe(rateLimit(1, { per: '1h' }), toConsole({ format: json() })).subscribe(); leave(); await flush();",
    "a filter": `log$.pipe(filterEvents((e) => e.fields.tap.step !== "unsubscribe"), toConsole({ format: json() })).subscribe();
      leave(); NEVER.pipe(tapLog("later")).subscribe();`,
    "a raised level": "log$.pipe(toConsole({ format: json() })).subscribe(); leave(() => log.setLevel('info'));",
  };
  it("is no leak when a missing subscribe makes up for its missing end in the run's count", async () => {
    const begin = (ms, number, open) =>
      lineOf(Date.now() - TIME + ms, {
        msg: "m",
        ms: 0,
        tap: { step: "subscribe", lane: `r-${number}`, run: "r", lanes: number, open },
      });
    const { lanes } = await viewOf([begin(-900, 1, 1), begin(0, 3, 2)]);
    expect((await lanes()).map(({ fate }) => fate)).to.deep.equal(["missing", "open"]);
  });

  for (const [name, code] of Object.entries(losses)) {
    it(`is no leak when ${name} may have kept its end out of the log`, async () => {
      const { lanes, snapshot, child } = await startView();
      startProgram(`import { NEVER } from "rxjs";
        function leave(meanwhile) { const open = NEVER.pipe(tapLog("prices")).subscribe(); meanwhile?.(); open.unsubscribe(); }
        ${code} setInterval(() => {}, 1000);`).child.stdout.pipe(child.stdin);
      await until(async () => (await snapshot()).nextId === 2);
      expect(outline(await lanes())).to.deep.equal(["prices missing", ...(name === "a filter" ? ["later open"] : [])]);
      expect((await snapshot()).missingLanes).to.equal(1);
    });
  }
});

describe("a lane that is copied as a marble test", () => {
  const TEXTS = ['"', "'", "`${process.exit(9)}`", "\\", "a\nb", "\u2028", "*/", "😀", ""];

  it("runs as it is, with its values at their times, whatever they are", async () => {
    const value = fc.oneof(
      fc.constantFrom(...TEXTS),
      fc.nat(70),
      fc.constant(null),
      fc.constant(JSON.parse('{"__proto__":{"a b":[1]}}')),
    );
    const lane = fc.record({
      name: fc.constantFrom(...TEXTS),
      steps: fc.array(fc.tuple(fc.constantFrom(0, 0, 1, 2, 5, 1500), value), { maxLength: 90, size: "max" }),
      end: fc.tuple(fc.constantFrom(0, 1, 40), fc.constantFrom("complete", "error", "unsubscribe", undefined)),
    });
    const expected = [];
    const lines = fc.sample(lane, { seed: 1, numRuns: 30 }).flatMap(({ name, steps, end: [pause, end] }, index) => {
      let ms = 0;
      const line = (step, fields) =>
        stepAt(ms, step, "", { tap: { step, lane: `${index}`, run: "far", name }, ...fields });
      const seen = (expected[index] = []);
      const values = steps.map(([gap, value]) => (seen.push([(ms += gap), value]), line("next", { value })));
      ms += pause;
      if (end === "complete" || end === "error") seen.push([ms, end === "error" ? `TypeError ${name}` : "complete"]);
      const ending = end ? [line(end, end === "error" && { err: { name: "TypeError", message: name } })] : [];
      ms = 0;
      return [line("subscribe"), ...values, ...ending];
    });
    const { lanes, ask } = await viewOf(lines);
    const keys = sorted((await lanes()).map(({ key }) => key));
    const texts = await Promise.all(keys.map(async (key) => (await ask("test", { lane: key })).text));
    expect(texts.filter((text) => text.includes("merge("))).not.to.be.empty;
    expect(await runCopiedTest(texts)).to.deep.equal(expected);
  });

  it("has a parent's children, each from its own subscribe", async () => {
    const child = (ms, step, fields) =>
      lineOf(100 + ms, { msg: "m", ms, tap: { step, lane: "b", parent: "a", run: "far" }, ...fields });
    const { ask } = await viewOf([
      stepAt(0, "subscribe", "a"),
      stepAt(100, "next", "a", { value: "t" }),
      child(0, "subscribe"),
      child(30, "next", { value: 1 }),
      child(50, "unsubscribe"),
    ]);
    const { text } = await ask("test", { lane: 0, children: "" });
    expect(text).to.include('"100ms ^ 49ms !"');
    expect(await runCopiedTest([text])).to.deep.equal([[[100, "t"]], [[130, 1]]]);
  });

  it("keeps the properties of an error", async () => {
    const { ask } = await viewOf([stepAt(0, "error", "a", { err: { name: "Error", message: "busy", status: 503 } })]);
    expect((await ask("test", { lane: 0 })).text).to.include('Object.assign(new Error("busy"), { status: 503 })');
  });

  it("is refused when it is too long", async () => {
    const { ask } = await viewOf(range(5001).map((ms) => stepAt(ms, "next", "a")));
    expect(await ask("test", { lane: 0 })).to.include("at most");
  });
});
