// What real programs log: secrets that are easily missed, and harmless values that are easily taken for secrets.
import { expect } from "chai";
import { addFields, collapseRepeats, flush, json, rateLimit, redact } from "rxlog";
import { configure } from "rxlog/config";
import { logEvent } from "rxlog/testing";
import { cpuTimeOf, eventOf, pipeline, readLines, temporaryPath } from "../support/index.js";
import { outputOf } from "../support/operator-contract.js";

const MASK = "[Redacted]";
const SECRET = "plum-orchard-4417";
const PERSONAL = { also: { detectors: ["emails", "phones", "ips", "ibans"] } };

const redacted = (event, options) => outputOf(redact(options), [event])[0];
const scrubbed = (message, options) => redacted(logEvent({ message }), options).message;
const fieldsAfter = (fields, options) => redacted(eventOf("m", fields), options).fields;

function itMasksWhatIsMarked(texts, options) {
  for (const marked of texts)
    it(`masks what is marked in ${JSON.stringify(marked)}`, () =>
      expect(scrubbed(marked.replace(/[«»]/g, ""), options)).to.equal(marked.replace(/«[^»]*»/g, MASK)));
}

describe("redact", () => {
  describe("in text", () =>
    itMasksWhatIsMarked([
      "PWD=/srv ; OLDPWD=/home/ann/app-2 ; PWD=«/k3J9xQ2mZp8» ; pwd=«srv»",
      "sid:1 and sid=S-1-5-21-7 but sid=«k3J9xQ2mZp8»",
      "as dr.who (auth:SIMPLE) with auth=«ann:hunter2»",
      "(password: «x») and (using password: YES)",
      "token=null, hasToken: false, password = $1, --pass <phrase>, apiKey: ***",
      "timeToFirstToken=312ms, token=«312»",
      "Invalid token: expired, cannot read the signing key: No such file",
      "password: «the» door\npassword: «no more secrets here»",
      "token=Token{a64f992 u0} and token=android.os.BinderProxy@2bd79ce",
      "libsecret-1-0:amd64, cookie: ~0.7.1",
      "POST https://api.telegram.org/bot123456789:«AAHdqTcvCH1vGWJxfSeofSAs0K5PALDsaw1»/sendMessage",
      "https://discord.com/api/webhooks/123456789012345678/«k3J9xQ2mZp8LwT4v_k3J9xQ2mZp8-LwT4v»?wait=true",
      "https://hooks.zapier.com/hooks/catch/123/«b0xk3j9»/ https://a.test/IncomingWebhook/«0123456789abcdef0123456789abcdef»/1",
      "https://mainnet.infura.io/v3/«0123456789abcdef0123456789abcdef»",
      "GET /reset-password/«k3J9xQ2mZp8LwT4vk3J9» and /docs/token/how-to-renew-it-in-2-steps",
      'Failed query: update "users" set "password" = $1\nparams: «abc,7»\n    at run (a.js:1:1)',
      'Failed query: update "users" set "name" = $1\nparams: ann,7',
      'query failed: SELECT 1 WHERE "token" = $1 -- PARAMETERS: «["abc"]»',
      "Key (user_id, refresh_token)=(«7, abc») already exists. Key (name)=(ann) already exists.",
      "Failing row contains («7, a)b, null»).",
      'select 1 where "token" = $1 - invalid input syntax for type uuid: «"abc"»',
      'LoadCredential= and "set_credential=" switch, but password= «letmein»',
      "--change-passphrase    change a passphrase, -storepass «abc»",
      "create role app login password '«a b»'",
    ]));

  it("masks an argument that only starts as a sentence does", () =>
    expect(redacted(eventOf("password: {}", "no more secrets")).message).to.equal(`password: ${MASK}`));

  it("leaves flags, absence and measures under the default keys, and nothing under a key of one's own", () => {
    const harmless = {
      hasToken: false,
      token: null,
      timeToFirstToken: 312,
      costPerToken: 0.2,
      PWD: "/srv",
      sid: 1,
      credentials: "include",
    };
    expect(fieldsAfter(harmless)).to.deep.equal(harmless);
    expect(fieldsAfter({ otp: 1234, accessToken: 7, password: "/srv" })).to.deep.equal({
      otp: MASK,
      accessToken: MASK,
      password: MASK,
    });
    expect(fieldsAfter({ pregnant: true, token: null }, { also: { keys: ["pregnant", "token"] } })).to.deep.equal({
      pregnant: MASK,
      token: MASK,
    });
    expect(scrubbed("pregnant=true", { also: { keys: ["pregnant"] } })).to.equal(`pregnant=${MASK}`);
  });

  describe("spreads from a masked object", () => {
    const spreads = (fields, text, options) =>
      fieldsAfter({ ...fields, echo: `got ${text}` }, options).echo !== `got ${text}`;

    it("nothing that describes the caller", () => {
      const auth = { userId: "user_48213", team: "north-sales", locale: "Deutsch", name: { first: "Annabel" } };
      for (const text of ["user_48213", "north-sales", "Deutsch", "Annabel"])
        expect(spreads({ auth }, text), text).to.equal(false);
      expect(spreads({ credentials: "staging" }, "staging")).to.equal(false);
    });

    it("what has a secret key, or looks like a credential", () => {
      expect(spreads({ auth: { user: { password: "letmein" } } }, "letmein")).to.equal(true);
      expect(spreads({ credentials: { github: SECRET } }, SECRET)).to.equal(true);
      expect(spreads({ auth: "ann:letmein" }, "ann:letmein")).to.equal(true);
      expect(spreads({ secrets: { db: "letmein" } }, "letmein")).to.equal(true);
      expect(spreads({ auth: { city: "Dresden" } }, "Dresden", { paths: ["auth"] })).to.equal(true);
    });
  });

  it("keeps an error's class when names are secret", () => {
    const cause = Object.assign(new RangeError("inner"), { stack: undefined });
    const event = redacted(eventOf(new TypeError("outer", { cause }), { user: { name: "Annabel", message: "hi" } }), {
      also: { keys: ["name"] },
    });
    expect(event.error).to.containSubset({ name: "TypeError", cause: { name: "RangeError" } });
    expect(event.fields.user.name).to.equal(MASK);
  });

  it("masks values beside a statement with a secret column, and not beside a search", () => {
    expect(fieldsAfter({ text: "update a set token = $1", values: ["abc"] }).values).to.equal(MASK);
    expect(redacted(eventOf("update a set token = $1", ["abc"])).message).to.equal(`update a set token = $1 ${MASK}`);
    expect(fieldsAfter({ query: "forgot my password", params: ["abc"] }).params).to.deep.equal(["abc"]);
  });

  describe("except", () => {
    const except = { keys: ["nextPageToken"], detectors: ["cards"] };

    it("takes keys out of the secret ones, in fields and in text", () => {
      expect(fieldsAfter({ next_page_token: "abc", token: "abc" }, { except })).to.deep.equal({
        next_page_token: "abc",
        token: MASK,
      });
      const text = "with nextPageToken=abc for 4111111111111111";
      expect(scrubbed(text, { except })).to.equal(text);
    });

    it("still applies detectors and other secrets to their values", () => {
      expect(fieldsAfter({ nextPageToken: `ghp_${"a1".repeat(12)}` }, { except }).nextPageToken).to.equal(MASK);
      expect(fieldsAfter({ nextPageToken: SECRET, password: SECRET }, { except }).nextPageToken).to.equal(MASK);
    });

    it("is read from a config, with also's detectors, and refused with a mistake", async () => {
      const [path, { log }] = [temporaryPath(), pipeline()];
      const operators = [{ type: "redact", except, ...PERSONAL }];
      configure({ pipelines: [{ operators, sink: { type: "toFile", path } }] }, { logger: log });
      log.info("ann@example.com", { nextPageToken: "abc" });
      await log.close();
      expect(JSON.parse(readLines(path)[0])).to.include({ msg: MASK, nextPageToken: "abc" });
      expect(() => redact({ except: { key: [] } })).to.throw('Did you mean "keys"');
      expect(() => redact({ also: { detectors: ["email"] } })).to.throw('"emails"');
    });
  });

  describe("personal data", () => {
    itMasksWhatIsMarked(
      [
        "to «ann.o'neil+shop@mail.example.co.uk», <«jörg@müller.de»> and ?to=«ann%40example.com».",
        "rxjs@7.8.1 a@1.0.0-beta.rc logo@2x.png getty@tty1.service git@example.com:a/b @scope/name root@localhost",
        "render@main.tsx:1:2 chacha20-poly1305@openssh.com items[::2]",
        "postgres://app:«abc»@db.example.com/shop",
        "call «+14155552671», «+44 20 7946 0958», «+49 (30) 901820», «(415) 555-2671» or «415.555.2671».",
        "«+1 415 555 2671» 200",
        "2026-03-01T09:30:00+0100 1.0.0+20260301 +12345678.25 +1234 123-456-7890 415-555-2671-9 1772357400123",
        "from «203.0.113.7»:443, «2001:db8::1», [«::1»]:80, source:«fe80::1ff:fe23:4567:890a» and «::ffff:192.0.2.1».",
        "«2001:0db8:85a3:0000:0000:8a2e:0370:7334»",
        "Chrome/120.0.0.0 v1.2.3.4 1.2.3.4.5 256.1.1.1 09:30:00 00:1a:2b:3c:4d:5e std::vector a::b 1::2::3 10:00:00:05:1e:7a:7a:00",
        "pay «DE89 3704 0044 0532 0130 00» now, «GB82WEST12345698765432» and «NO9386011117947».",
        "DE89370400440532013001 DE893704004405320130000 XX89370400440532013000",
      ],
      PERSONAL,
    );

    it("is left alone by default, and a national number is known by its key", () => {
      const text = "ann@example.com +14155552671 203.0.113.7 GB82WEST12345698765432";
      expect(scrubbed(text)).to.equal(text);
      expect(fieldsAfter({ homePhone: "030 901820", microphone: "usb-1" }, PERSONAL)).to.deep.equal({
        homePhone: MASK,
        microphone: "usb-1",
      });
    });

    it("is found in linear time, as are statements and paths", () => {
      const units = [
        "a@",
        "a.a@a.",
        "@a.",
        "+1",
        "+2 ",
        "1.",
        "1:",
        "::",
        "a:",
        "DE89",
        "DE89 ",
        "(415)",
        "\nparams: \n at ",
        "Key (a",
        "Failing row contains (",
        "/token/",
        "/bot12345:",
      ];
      for (const unit of units) {
        const message = `1.1 ${unit.repeat(200_000 / unit.length)}`;
        expect(
          cpuTimeOf(() => scrubbed(message, PERSONAL)),
          unit,
        ).to.be.below(3000);
      }
    });
  });

  describe("behind a summary of held-back events", () => {
    const error = Object.assign(new Error(`upstream refused ${SECRET}`), {
      config: { url: `https://ann:${SECRET}@a.test` },
    });
    const summaries = {
      rateLimit: () => [rateLimit(1), addFields({ more: 1 })],
      collapseRepeats: () => [collapseRepeats()],
      "both in turn": () => [collapseRepeats(), rateLimit(1)],
    };
    for (const [name, operators] of Object.entries(summaries)) {
      it(`finds what it would in the event itself, behind ${name}`, async () => {
        const { log, events } = pipeline([...operators(), redact()]);
        for (let count = 0; count < 3; count++) log.error(error);
        await flush();
        expect(events.at(-1).message).to.match(/: upstream refused \[Redacted\]$/);
        expect(JSON.stringify(events)).not.to.include(SECRET);
      });
    }

    it("prints no more than before without redact", async () => {
      const { log, events } = pipeline([collapseRepeats()]);
      for (let count = 0; count < 2; count++) log.error(error);
      await flush();
      expect(JSON.parse(json()(events[1]))).to.have.keys("time", "level", "msg", "heldBack");
    });
  });
});

describe("a percent sign", () => {
  const error = new Error("refused");
  for (const [args, message] of [
    [["GET /a?from=https%3A%2F%2Fb.test%2F failed", 200], "GET /a?from=https%3A%2F%2Fb.test%2F failed 200"],
    [["q %D0%9F%D1%80", "x"], "q %D0%9F%D1%80 x"],
    [["/a%20b?page=%d&c=%2c", 2], "/a%20b?page=2&c=%2c"],
    [["/items/%02d at %3d/%-3d %8F", 1, 2, 3, 4], "/items/01 at   2/3   4.000000"],
    [["title LIKE '%user%' OR a ILIKE '%smith'", "x"], "title LIKE '%user%' OR a ILIKE '%smith' x"],
    [["a ~~ '%s%'", 1], "a ~~ '%s%' 1"],
    [["a LIKE '%s' OR b LIKE '%%%s%%'", "x", "y"], "a LIKE 'x' OR b LIKE '%y%'"],
    [["took %d ms", error], "took %d ms"],
    [["took %d ms", error, 5], "took 5 ms"],
    [["id %d of %s", [1, 2], "x"], "id %d of %s [1,2] x"],
    [["%s and %s", [1], error], "[1] and Error: refused"],
  ])
    it(`in ${JSON.stringify(args[0])} gives ${JSON.stringify(message)}`, () =>
      expect(eventOf(...args).message).to.equal(message));
});
