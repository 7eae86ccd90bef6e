import { expect } from "chai";
import { map } from "rxjs";
import { json, redact } from "rxlog";
import { configure } from "rxlog/config";
import { forFastify } from "rxlog/servers";
import { captureConsole } from "rxlog/sources";
import { logEvent } from "rxlog/testing";
import { cpuTimeOf, eventOf, pipeline, range, readLines, temporaryPath } from "../support/index.js";
import { outputOf } from "../support/operator-contract.js";

const redacted = (event, options) => outputOf(redact(options), [event])[0];
const scrubbed = (message, options) => redacted(logEvent({ message }), options).message;

describe("redact", () => {
  describe("after a map", () => {
    const after = (change, args, options) => {
      const { log, events } = pipeline([map((event) => ({ ...event, ...change(event) })), redact(options)]);
      log.info(...args);
      return events[0];
    };

    it("brings nothing back that the map took out of the message", () => {
      const event = after(
        ({ message }) => ({ message: message.replace("ann", "someone") }),
        ["{} has token={}", "ann", "abc"],
      );
      expect([event.message, event.args[1]]).to.deep.equal(["someone has token=[Redacted]", "[Redacted]"]);
    });

    it("masks what the map took out of the fields and left in the message", () => {
      const event = after(() => ({ fields: {} }), ["in with {password} now", { password: "a b" }]);
      expect(event.message).to.equal("in with [Redacted] now");
    });

    it("masks a short secret inside an object of a changed message", () => {
      const event = after(({ message }) => ({ message: `${message}!` }), ["got {}", { pin: 12 }], { paths: ["pin"] });
      expect(event.message).to.equal('got {"pin":"[Redacted]"}!');
    });

    it("repairs what is not plain data, and keeps every part", () => {
      const long = "x".repeat(100_000);
      const event = after(() => ({ fields: { at: new Date(0), long }, user: { password: "p" } }), ["n={}", 1]);
      expect(event).to.deep.include({ template: "n={}", args: [1], user: { password: "[Redacted]" } });
      expect(event.fields).to.deep.equal({ at: "1970-01-01T00:00:00.000Z", long });
    });
  });

  describe("a secret that is found", () => {
    it("is masked everywhere in the event, from six characters up", () => {
      const event = redacted(
        eventOf(
          "abcdef and abcde",
          { token: "abcdef", secret: "abcde", otp: 123456, copy: 123456 },
          new Error("no abcdef"),
        ),
      );
      expect([event.message, event.fields.copy]).to.deep.equal(["[Redacted] and abcde", "[Redacted]"]);
      expect(json()(event)).not.to.include("abcdef");
    });

    it("is masked without its scheme, and in part at a cut", () => {
      const { log, events } = pipeline([redact()], { limits: { stringSize: 30 } });
      log.info("m", {
        authorization: "Bearer abcdefghijkl",
        a: `${"x".repeat(22)}abcdefghijkl`,
        b: "the url is db://app:0123456789abc@host",
      });
      expect(json()(events[0])).not.to.match(/abcdef|012345/);
    });

    it("leaves an event's structure alone when it is a plain word", () => {
      expect(redacted(eventOf({ password: "message" }, new Error("e"))).error.message).to.equal("e");
    });

    it("costs linear time, however many start alike", () => {
      const secrets = range(900).map((n) => `aaaaaaaa${n}`);
      const event = eventOf("m", { secrets, texts: range(12).map(() => "a".repeat(60_000)) });
      expect(cpuTimeOf(() => redacted(event))).to.be.below(3000);
    });
  });

  const texts = [
    "(token=«abc») and [password=«a)b»], pwd=«abc)»",
    "root:«a!b»@tcp(db:3306)/x and jdbc:oracle:thin:scott/«a!b»@h:1521",
    'Content-Disposition: form-data; name="password"\r\n\r\n«a b»\r\n--x',
    "\x1b[1mpass\x1b[0m=«abc» and [ 'Authorization', '«a b»' ] but [ 'password', 'email' ]",
    "password: «|\n  a\n  b»\nuser: ann",
    "{&quot;password&quot;:«&quot;a b&quot;»}",
    "Authorization: «Bearer abc» status=401",
    "«ghp_abcde»…[cut: 5 more characters]",
    "Secret Access Key: «abc», first key: 5",
    "run --password «'a b'» --no-auth x --token --verbose",
    "<a><Password>«a b»</Password><token/>b</a>",
    "---- BEGIN SSH2 ENCRYPTED PRIVATE KEY ----«\nabc\n»---- END SSH2 ENCRYPTED PRIVATE KEY ----",
    "Private-Lines: 1«\nabc\n»Private-MAC: 0",
    '"password" with value "«a b»" fails to match, and "name" with value "c" fails',
    "Path `password` (`«abc»`) is shorter than 8",
    "«AKIAIOSFODNN7EXAMPLE» is not npm_config_registry or task-runner-for-the-nightly-build",
    "spark://CoarseGrainedScheduler@host:7077 and http://auth:8080/a",
    "order_id=4111111111111111, blk_5555555555554444, 4000000000000000006, card «4111111111111111110»",
    "bytes=41111111-11111111, 411111 1111111111, card «41111111 11111111», «6205 5000 0000 0000 004» and «620550 0000000000004»",
  ];
  for (const marked of texts) {
    it(`masks what is marked in ${JSON.stringify(marked)}`, () => {
      expect(scrubbed(marked.replace(/[«»]/g, ""))).to.equal(marked.replace(/«[^»]*»/g, "[Redacted]"));
    });
  }

  it("knows each kind of token by its start", () => {
    const starts =
      "ghp_ gho_ ghu_ ghs_ ghr_ github_pat_ glpat- glrt- gldt- sk_live_ rk_test_ whsec_ sk- xoxb-1 xapp-1 hooks.slack.com/services/ AIza ya29. GOCSPX- npm_ hf_ pypi-AgE SG.0123456789abcdef. dop_v1_ shpat_ hvs. hvb.";
    const tokens = [
      ...starts.split(" ").map((start) => `${start}${"a1b2c".repeat(7)}`),
      `ASIA${"A2".repeat(8)}`,
      `AGE-SECRET-KEY-1${"A2".repeat(20)}`,
    ];
    expect(tokens.filter((token) => scrubbed(token) !== "[Redacted]")).to.deep.equal([]);
  });

  it("finds a key of the user's in text, however it is spelt", () => {
    const keys = ["userId", "x"];
    expect(
      ["user_id=1", "USER-ID: 1", "x=1"].map((text, at) =>
        scrubbed(text, { keys: keys.slice(0, 1 + (at >> 1)) }).endsWith("]"),
      ),
    ).to.deep.equal([true, true, true]);
  });

  it("keeps an error that follows a secret word, and masks a value that follows its name", () => {
    const event = redacted(
      eventOf("cannot refresh token: %s", new TypeError("fetch failed", { cause: new Error("reset by peer") })),
    );
    expect([event.message, event.error.cause.message]).to.deep.equal([
      "cannot refresh token: TypeError: fetch failed",
      "reset by peer",
    ]);
    expect([eventOf("password", "a b"), eventOf("bad token", 7)].map((each) => redacted(each).message)).to.deep.equal([
      "password [Redacted]",
      "bad token 7",
    ]);
  });

  it("does not take what describes a masked object for a secret", () => {
    const { fields } = redacted(eventOf({ token: { scope: "orders", value: "abcdef" }, path: "/orders/abcdef" }));
    expect(fields.path).to.equal("/orders/[Redacted]");
  });

  it("sees the rows of a captured console.table", () => {
    const { log, messages } = pipeline([redact()]);
    const capture = captureConsole(log);
    console.table([{ password: "a" }]);
    capture.unsubscribe();
    expect(messages()).to.deep.equal(['[{"password":"[Redacted]"}]']);
  });

  it("keeps apart the keys that it masks alike", () => {
    const { fields } = redacted(eventOf({ "/a?token=1": 1, "/a?token=2": 2 }));
    expect(fields).to.deep.equal({ "/a?token=[Redacted]": 1, "/a?token=[Redacted] (2)": 2 });
  });

  it("adds to its defaults, and switches a detector off, in code and in a config", async () => {
    const args = ["4111111111111111 555-0100 iban=DE1", { password: 1, iban: 1, a: { b: 1 } }];
    const expected = { msg: "4111111111111111 - iban=-", password: "-", iban: "-", a: { b: "-" } };
    const options = (pattern) => ({
      also: { keys: ["iban"], paths: ["a.b"], patterns: [pattern] },
      except: ["cards"],
      mask: "-",
    });
    expect(JSON.parse(json()(redacted(eventOf(...args), options(/555-\d+/))))).to.deep.include(expected);

    const [path, { log }] = [temporaryPath(), pipeline()];
    configure(
      { pipelines: [{ operators: [{ type: "redact", ...options("555-\\d+") }], sink: { type: "toFile", path } }] },
      { logger: log },
    );
    log.info(...args);
    await log.close();
    expect(JSON.parse(readLines(path)[0])).to.deep.include(expected);
    expect(() => redact({ except: ["card"] })).to.throw(/except must be .*"cards"/);
    expect(() => redact({ also: { key: ["a"] } })).to.throw('Did you mean "keys"?');
  });

  it("tells a mask the path, and masks no mask again", () => {
    const event = redacted(eventOf("token={}", "abc", { list: [{ password: 1 }] }), {
      mask: (_, path) => `<${path.join(".")}>`,
    });
    expect([event.message, event.fields.list[0].password]).to.deep.equal(["token=<args.0>", "<list.0.password>"]);
  });

  it("masks an error whole when a path names it, also as the event's", () => {
    expect(JSON.stringify(redacted(eventOf({ err: new Error("lost") }, "m"), { paths: ["err"] }))).not.to.include(
      "lost",
    );
  });

  it("sees printf's arguments from every door", () => {
    const { log, messages } = pipeline([redact({ paths: ["iban"] })]);
    const capture = captureConsole(log);
    for (const call of [log.info, forFastify(log).info, console.log]) call("paying %j", { iban: "DE1" });
    capture.unsubscribe();
    expect(messages()).to.deep.equal(Array(3).fill('paying {"iban":"[Redacted]"}'));
  });

  it("takes no more than linear time in any detector", () => {
    const units = [
      "--token ",
      "mysql ",
      "curl -u ",
      "<token ",
      "<token>",
      "<a>",
      "<token><![CDATA[",
      '"token" with value "',
      "`token` (",
      'for value "',
      "%25",
      "%3D",
      "ghp_",
      "a:",
      "token: |\n ",
      "token:&quot;",
      "token: A",
      "['A', '",
      "sk-",
      "sk-a",
      "SG.a",
      "://",
      "name='a' ",
      "Private-Lines: 1",
      " key:",
      "(token=a)",
      "4111 ",
      "`",
    ];
    for (const unit of units) {
      const message = `x:1 value @ %3D ${unit.repeat(200_000 / unit.length)}`;
      expect(
        cpuTimeOf(() => scrubbed(message)),
        unit,
      ).to.be.below(3000);
    }
  });
});
