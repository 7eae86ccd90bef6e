// An installed copy of release 2 reads and calls the members that are named here. Renaming one breaks that copy.
import fs from "node:fs";
import { expect } from "chai";
import { defer, Observable } from "rxjs";
import { captureCrashes, fanOut, flush, json, log, log$, singleton, toSink } from "rxlog";
import { withContext } from "rxlog/context";
import { cleanUps, pipeline, program, readLines, start, temporaryPath } from "../support/index.js";

const slot = (name) => globalThis[Symbol.for("rxlog.v1")].get(name);

const SLOTS = {
  ambient: ["current"],
  behalf: ["entry", "handlesFatal"],
  context: ["getStore", "run"],
  cramped: ["suspected", "lost"],
  diagnostics: ["subject", "drops", "lastTold", "cancelReport", "emitting"],
  "drop watchers": ["add", "delete"],
  encoders: ["get", "set"],
  "exit 2": ["begun", "drained", "tasks", "listener"],
  gates: ["get", "set"],
  log: ["events$", "info", "child"],
  origins: ["get", "set"],
  "page urls": ["areExpected"],
  "pipeline 2": ["current", "origin"],
  printed: ["lines", "dropped", "failures"],
  registry: ["members", "stopListening", "patience"],
  singletons: ["get", "set"],
  sites: ["count"],
  sleepers: ["add", "clear"],
  "turn 2": ["busy", "era", "depth", "present", "waiting", "next", "suspects", "unfinished", "watchers", "reached"],
  watches: ["get", "set"],
};

const MEMBER = "name pipeline origin stages lingers since endedIn owes release block windDown abandon".split(" ");
const LOGGER_NODE = "name settings listeners rules lineage setRules onNextEvent descend subtree".split(" ");

function expectMembers(object, names) {
  expect(names.filter((name) => !(name in object))).to.deep.equal([]);
}

describe("what release 2 finds in the shared slots", () => {
  before(() => {
    withContext({}, () => singleton("to fill the slot"));
  });

  for (const [name, members] of Object.entries(SLOTS))
    it(`${name} has its members`, () => expectMembers(slot(name), members));

  it("a sink is a member of the registry, with a pipeline", () => {
    pipeline([toSink(() => ({ write() {} }), { name: "mine" })]);
    const member = [...slot("registry").members].find(({ name }) => name === "mine");
    expectMembers(member, MEMBER);
    expectMembers(member.pipeline, ["taps", "gauges", "claim"]);
    expect(member.lingers).to.equal(false);
    expect(member.stages).to.be.instanceOf(Map);
  });

  it("a logger's stream has a node as its origin, and a gate that takes a rank", () => {
    const node = slot("origins").get(log$);
    expectMembers(node, LOGGER_NODE);
    expectMembers(node.settings, ["capture", "callSite", "clock", "verbosity", "update"]);
    const { log: own, subscription } = pipeline();
    subscription.unsubscribe();
    const gated = slot("gates").get(own.events$)(3).subscribe();
    cleanUps.push(() => gated.unsubscribe());
    expect(own.isEnabled("warn")).to.equal(true);
    expect(own.isEnabled("info")).to.equal(false);
    expect(slot("log")).to.equal(log);
  });

  it("a branch is the origin while it is being subscribed", () => {
    let origin;
    pipeline([fanOut((source) => defer(() => ((origin = slot("pipeline 2").origin), source)))]);
    expectMembers(origin, ["recover", "stake"]);
  });

  it("a watch has its captures, and a format its encoder", () => {
    const crashes = captureCrashes({ signals: [], warnings: false });
    cleanUps.push(() => crashes.unsubscribe());
    expectMembers(slot("watches").get("errors"), ["captures", "unsubscribe"]);
    expect(slot("encoders").get(json())).to.be.a("function");
  });
});

describe("what release 2 puts into the shared slots", () => {
  it("a member of its own is flushed and waited for", async () => {
    const calls = [];
    let isBusy = true;
    const member = {
      name: "old sink",
      pipeline: { taps: [], gauges: new Set(), claim: () => true },
      origin: undefined,
      stages: new Map(),
      lingers: true,
      since: Infinity,
      endedIn: Infinity,
      owes: () => isBusy,
      release: () => calls.push("release"),
    };
    slot("registry").members.add(member);
    cleanUps.push(() => slot("registry").members.delete(member));
    setTimeout(() => {
      isBusy = false;
      for (const wake of slot("sleepers")) wake();
    }, 20);
    await flush();
    expect(isBusy).to.equal(false);
    expect(calls).to.deep.equal(["release"]);
  });

  it("a logger of its own, which has only onNextEvent, feeds a sink", () => {
    const written = [];
    let subscriber;
    const events$ = new Observable((given) => void (subscriber = given));
    slot("origins").set(events$, { onNextEvent: () => () => {} });
    const subscription = events$.pipe(toSink(() => ({ write: (event) => written.push(event) }))).subscribe();
    subscriber.next("event");
    subscription.unsubscribe();
    expect(written).to.deep.equal(["event"]);
  });

  it("slots that it has created first, with no further member, serve this build through to the exit", async () => {
    const [path, preload] = [temporaryPath(), temporaryPath("release-2.cjs")];
    fs.writeFileSync(
      preload,
      `const exit = { begun: false, drained: false, tasks: new Map(), listener() {
        exit.begun = true;
        for (const stage of ["drain", "report", "summary"]) {
          for (const [task, itsStage] of exit.tasks) if (itsStage === stage) task();
          exit.drained = true;
        }
      } };
      const slots = {
        "exit 2": exit,
        "turn 2": { busy: false, era: 0, depth: 0, present: 0, waiting: [], next: 0, suspects: 0, unfinished: [], watchers: new Set(), reached: undefined },
        "pipeline 2": { current: undefined, origin: undefined },
        registry: { members: new Set(), stopListening: undefined, patience: 5000 },
        cramped: { suspected: false, lost: 0 },
        printed: { lines: 0, dropped: 0, failures: 0 },
      };
      globalThis[Symbol.for("rxlog.v1")] = new Map(Object.entries(slots).map(([name, value]) => [name, Object.seal(value)]));`,
    );
    const main = program(`
      log$.pipe(batch({ size: 9 }), toFile("${path}"), toSink(() => ({ write: () => new Promise(() => {}) }))).subscribe();
      log.info("a"); log.info("b"); process.exit(3);`);
    const { code, stderr } = await start(process.execPath, ["--require", preload, main]).done;
    expect(code).to.equal(3);
    expect(readLines(path)).to.have.length(2);
    expect(stderr).to.equal("rxlog: toSink: dropped 2 events\n");
  });
});
