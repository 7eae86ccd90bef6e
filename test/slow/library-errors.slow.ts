import { execFile } from "node:child_process";
import { once } from "node:events";
import net from "node:net";
import { promisify } from "node:util";
import { expect } from "chai";
import { json, redact, text } from "rxlog";
import { framework } from "../frameworks/index.js";
import { cleanUps, eventOf, rejectionOf } from "../support/index.js";
import { outputOf } from "../support/operator-contract.js";
import { postgres } from "../support/postgres.js";
import { httpReceiver, listen } from "../support/servers.js";

const SECRET = "s3cr3tV4lue";
const everyByte = (event) => JSON.stringify(event) + json()(event) + text()(event);
const refusing = async () =>
  (await httpReceiver((response) => response.writeHead(401, { "set-cookie": `sid=${SECRET}` }).end())).port;

/** For each library, what it gives when a secret is involved, and words that must survive. */
const failures = {
  async "express-validator"() {
    const { body, validationResult } = framework("express-validator");
    const request = { body: { password: SECRET } };
    await body("password").isLength({ min: 20 }).run(request);
    return [await rejectionOf((async () => validationResult(request).throw())()), "Invalid value"];
  },
  async Joi() {
    const Joi = framework("joi");
    return [
      Joi.object({ password: Joi.string().pattern(/^\d+$/) }).validate({ password: SECRET }).error,
      "fails to match",
    ];
  },
  async Zod() {
    const { z } = framework("zod");
    return [
      z.object({ token: z.enum(["a"]) }).safeParse({ token: SECRET }, { reportInput: true }).error,
      "invalid_value",
    ];
  },
  async Mongoose() {
    const mongoose = framework("mongoose");
    const User = mongoose.model(
      "User",
      new mongoose.Schema({ password: { type: String, minlength: 20 }, token: Number }),
    );
    return [new User({ password: SECRET, token: `${SECRET}2` }).validateSync(), "User validation failed"];
  },
  async Sequelize() {
    const { Sequelize, DataTypes } = framework("sequelize");
    // Validation comes before any connection.
    const User = new Sequelize({ dialect: "postgres" }).define("User", {
      password: { type: DataTypes.STRING, validate: { len: [20, 99] } },
    });
    return [await rejectionOf(User.build({ password: SECRET }).validate()), "Validation len on password failed"];
  },
  async ioredis() {
    const mock = net.createServer((socket) =>
      socket.on("data", () => socket.write("-WRONGPASS invalid username-password pair\r\n")),
    );
    const { port } = await listen(mock);
    const client = new (framework("ioredis"))({
      host: "127.0.0.1",
      port,
      username: "app",
      password: SECRET,
      disableClientInfo: true,
    });
    cleanUps.push(() => client.disconnect());
    return [
      (
        await once(
          client.on("error", () => {}),
          "error",
        )
      )[0],
      "WRONGPASS",
    ];
  },
  async axios() {
    const options = { headers: { Authorization: `Bearer ${SECRET}` }, proxy: false };
    const url = `http://127.0.0.1:${await refusing()}/?api_key=${SECRET}`;
    return [await rejectionOf(framework("axios").post(url, { password: SECRET }, options)), '"status":401'];
  },
  async undici() {
    const url = `http://127.0.0.1:${await refusing()}/`;
    return [await rejectionOf(framework("undici").request(url, { throwOnError: true })), '"statusCode":401'];
  },
  async fetch() {
    return [await rejectionOf(fetch(`http://ann:${SECRET}@127.0.0.1:${await refusing()}/`)), "credentials"];
  },
  async ws() {
    const url = `wrong://ann:${SECRET}@127.0.0.1:${await refusing()} /?token=${SECRET}`;
    return [await rejectionOf((async () => new (framework("ws"))(url))()), "Invalid URL"];
  },
  async execFile() {
    return [
      await rejectionOf(promisify(execFile)(process.execPath, ["-e", "process.exit(3)", "--", "--password", SECRET])),
      '"code":3',
    ];
  },
};

describe("redact, on the real errors of", () => {
  for (const [library, fail] of Object.entries(failures)) {
    it(`${library} shows no secret, and keeps the reason`, async () => {
      const [error, reason] = await fail();
      for (const event of [eventOf("failed", error), eventOf({ err: error }), eventOf("failed: {}", error)]) {
        expect(everyByte(event)).to.include(SECRET);
        expect(everyByte(outputOf(redact(), [event])[0]))
          .to.include(reason)
          .and.not.include(SECRET);
      }
    });
  }
});

describe("redact, on the errors of a real PostgreSQL through", () => {
  const SHORT = "k3J9";
  const TABLE = "create table sessions (user_id int not null, refresh_token text, unique (user_id, refresh_token))";

  /** Each inserts a row, and rejects as its library does. */
  const libraries = {
    async pg(options) {
      const client = new (framework("pg").Client)(options);
      await client.connect();
      cleanUps.push(() => client.end());
      return (userId, token) => {
        const query = {
          text: "insert into sessions (user_id, refresh_token) values ($1, $2)",
          values: [userId, token],
        };
        return client.query(query).catch((error) => Promise.reject(Object.assign(error, { query })));
      };
    },
    async TypeORM({ user: username, ...options }) {
      const { DataSource, EntitySchema } = framework("typeorm");
      const columns = { user_id: { type: "int", primary: true }, refresh_token: { type: "text" } };
      const entities = [new EntitySchema({ name: "sessions", columns })];
      const source = await new DataSource({ type: "postgres", username, ...options, entities }).initialize();
      cleanUps.push(() => source.destroy());
      return (user_id, refresh_token) => source.getRepository("sessions").insert({ user_id, refresh_token });
    },
    async Drizzle(connection) {
      const core = framework("drizzle-orm/pg-core");
      const sessions = core.pgTable("sessions", { userId: core.integer("user_id"), token: core.text("refresh_token") });
      const database = framework("drizzle-orm/node-postgres").drizzle({ connection });
      cleanUps.push(() => database.$client.end());
      return async (userId, token) => database.insert(sessions).values({ userId, token });
    },
  };

  for (const [library, connect] of Object.entries(libraries)) {
    it(`${library} shows no bound value, and keeps the reason`, async function () {
      const insert = await connect(await postgres(this, TABLE));
      for (const secret of [SECRET, SHORT]) {
        await insert(7, secret);
        const errors = {
          "duplicate key": await rejectionOf(insert(7, secret)),
          "not-null": await rejectionOf(insert(null, secret)),
        };
        for (const [reason, error] of Object.entries(errors)) {
          for (const event of [
            eventOf(error),
            eventOf({ err: error }, "failed"),
            eventOf(`failed: ${error.message}`, error),
          ]) {
            expect(everyByte(event)).to.include(secret);
            expect(everyByte(outputOf(redact(), [event])[0]))
              .to.include(reason)
              .and.not.include(secret);
          }
        }
      }
    });
  }
});

describe("an ErrorEvent of ws", () => {
  it("is the event's error", async () => {
    const socket = new (framework("ws"))(`ws://127.0.0.1:${await refusing()}`);
    const errorEvent = await new Promise((resolve) => (socket.onerror = resolve));
    expect(eventOf("lost", errorEvent).error.message).to.include("401");
  });
});
