import fs from "node:fs";
import { expect } from "chai";
import { linesOf, start, systemProgram, temporaryPath, until } from "../support/index.js";
import { main, run } from "./support.js";

const ago = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();
const LOG = [
  { time: ago(4000), level: "info", msg: "a", status: 200, path: "/api/x", user: { id: 7 }, id: "9007199254740993" },
  { time: ago(300), level: "warn", logger: "db", msg: "b", status: "503", path: "/v1", note: 'say "hi"' },
  { time: ago(30), level: "error", msg: "c", status: 1000, err: { name: "Error", message: "bad", code: "EPIPE" } },
  { level: "debug", msg: "d", note: "" },
  { time: ago(1), msg: "e" },
]
  .map((record) => JSON.stringify(record))
  .join("\n");

const shown = async (args, input = LOG) =>
  linesOf((await run([...args, "--format", "{message}"], input)).stdout).join(" ");

describe("the command's filters", () => {
  const cases = [
    ["--where|status>=500", "b c"],
    ["--where|status>=500|--where|status < 1000", "b"],
    ["--where|user.id=7", "a"],
    ["--where|user.id!=7", "b c d e"],
    ["--where|path~^/api", "a"],
    ["--where|note", "b d"],
    ['--where|note=""', "d"],
    ["--where|id=9007199254740992", ""],
    ["--where|err.code=EPIPE", "c"],
    ["--where|level>=warn", "b c e"],
    ["--where|constructor", ""],
    ["--level|error", "c e"],
    ["--level|error|--level|info", "c e"],
    ["--since|2 hours ago", "c d e"],
    ["--since|yesterday|--until|2h", "b d"],
    ["--grep|STATUS=200", "a"],
    ['--grep|say "hi"', "b"],
    ["--grep|db: b|--grep|error: bad", "b c"],
    ["--where|msg=c|--context|1", "b c d"],
    ["--level|fatal|--context|1", "d e"],
    ["--tail|3|--level|error", "c e"],
  ];
  for (const [args, expected] of cases)
    it(`shows "${expected}" for ${args.replaceAll("|", " ")}`, async () =>
      expect(await shown(args.split("|"))).to.equal(expected));

  it("reads 09:30 as today's, in the zone", async () => {
    const today = new Date(Date.now() + 9 * 3_600_000).toISOString().slice(0, 10);
    const log = `${today} 09:29:00 INFO a\n${today} 09:30:00 INFO b\n`;
    expect(await shown(["--since", "09:30", "-z", "Asia/Tokyo"], log)).to.equal("b");
  });

  it("rules out no line unparsed that holds an error", async () => {
    const start = '{"level":"info","time":1772357400000,';
    const log = [
      `${start}"msg":"to${start.replace("info", "error")}"msg":"x"}`,
      `${start}"msg":"torn`,
      '{"level":20,"levelname":"ERROR","msg":"py"}',
    ];
    expect(linesOf((await run(["--level", "error"], log.join("\n"))).stdout)).to.have.length(3);
  });

  it("hides fields, which the filters still see", async () => {
    const { stdout } = await run(["--hide", "status,user.id", "--hide", "id", "--where", "status=200"], LOG);
    expect(stdout).to.match(/INFO +a path=\/api\/x user=\{\}\n$/);
  });

  it("marks each merged line with its file, also one that is no record", async () => {
    const [first, second] = [temporaryPath(), temporaryPath()];
    fs.writeFileSync(first, "2026-03-01 09:30:02 INFO b\ntorn\n");
    fs.writeFileSync(second, "2026-03-01 09:30:01 INFO a\n");
    const { stdout } = await run([first, second, "--merge", "--logger", "db"]);
    expect(stdout).to.equal(`torn file=${first}\n`);
    expect(await shown([first, second, "--merge", "--grep", "info"])).to.equal("a b");
  });

  it("takes keys and an encoding", async () => {
    const log = Buffer.from('{"how":"error","what":"é"}\n{"how":"info","what":"b"}', "latin1");
    expect(await shown(["--keys", "level=how,message=what", "--encoding", "latin1", "-l", "error"], log)).to.equal("é");
  });

  for (const [args, cause] of [
    ["--since 1h --until 2h", "later than"],
    ["--dialect spdlog", "needs a pattern"],
    ["--port 1", "only for rxlog view"],
  ])
    it(`refuses ${args}`, async () => expect((await run(args.split(" "), LOG)).stderr).to.include(cause));

  const mistakes = [
    ["status=>5", 6],
    ["status>=", 8],
    ["=5", 0],
    ["path~(", 5],
    ["a b", 2],
    ["level>=eror", 7],
    ["a>=1 and b=2", 5],
    ["time>2026-01-01", 0],
  ];
  for (const [expression, place] of mistakes)
    it(`points at the mistake in ${expression}`, async () => {
      const { code, stderr } = await run(["--where", expression], LOG);
      expect(code).to.equal(2);
      expect(stderr).to.include(`    ${expression}\n    ${" ".repeat(place)}^\n`);
    });
});

describe("the command at a terminal", () => {
  it("reads a pipe to its end after one Ctrl-C, and stops at a second", async () => {
    const { child, output, done } = start(process.execPath, [main]);
    child.stdin.write("first\n");
    await until(() => output.stdout.includes("first"));
    child.kill("SIGINT");
    child.stdin.write("last\n");
    await until(() => output.stdout.includes("last"));
    await until(() => !child.kill("SIGINT"));
    expect((await done).signal).to.equal("SIGINT");
  });

  it("shows the progress of a long read there, and not in the output", async function () {
    const [pipe, out] = [temporaryPath(), temporaryPath()];
    await start("mkfifo", [pipe]).done;
    const env = { NODE: process.execPath, MAIN: main, PIPE: pipe, OUT: out };
    const { output, done } = start(
      systemProgram(this, "script"),
      ["-qec", '"$NODE" "$MAIN" "$PIPE" > "$OUT"', "/dev/null"],
      { env },
    );
    const writer = await fs.promises.open(pipe, "w");
    await until(async () => (await writer.write("a\n")) && output.stdout.includes("rxlog: read"));
    await writer.close();
    await done;
    expect(fs.readFileSync(out, "utf8")).to.match(/^(a\n)+$/);
  });
});
