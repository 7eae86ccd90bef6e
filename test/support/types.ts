import express from "express";
import Fastify from "fastify";
import type pino from "pino";
import { pinoHttp } from "pino-http";
import { toHttp as post } from "rxlog";
import { asPino } from "rxlog/pino";
import { logFetch, logRequests } from "rxlog/servers";
import { fetch as undiciFetch } from "undici";
// Compiled with the snippets of the docs, against the packed types.
import { map } from "rxjs";
import { addFields, type LevelName, levelAtLeast, log, log$, redact, toConsole } from "rxlog";

interface User {
  id: number;
  joined: Date;
}
declare const user: User;
declare const typed: string;
declare const named: LevelName;

log$.pipe(
  addFields(user),
  map((event) => ({ ...event, fields: { ...event.fields, user } })),
  redact(),
  levelAtLeast("warn"),
  toConsole(),
);
log$.pipe(levelAtLeast("warn"), toConsole()).subscribe(({ fields }) => fields.id);

for (const level of [typed, named]) log.setLevel(level);
log.setLevel(named);
log.setLevel("Warning");
log.isEnabled(process.env.LEVEL ?? "info");
// @ts-expect-error: it is no level.
log.setLevel("wran");
// @ts-expect-error: it is no level.
levelAtLeast("wran");

export const accepted: pino.Logger = asPino();
export const withLevels: pino.Logger<"notice"> = asPino(undefined, { customLevels: { notice: 35 } });
asPino(undefined, { serializers: { user: (user: { id: number }) => user.id }, customLevels: { audit: 70 } })
  .child({})
  .audit("m");
pinoHttp({ logger: asPino() });
Fastify({ loggerInstance: asPino() });
post("/logs", { fetch: undiciFetch });
post("/logs", { fetch });
export const handler: (request: Request & { geo: string }, env: { a: 1 }) => Promise<Response> = logFetch(
  (request: Request & { geo: string }, env: { a: 1 }) => new Response(request.geo + env.a),
);

express()
  .use(
    logRequests({
      skip: (_, path) => path === "/healthz",
      id: (request: express.Request) => request.get("x-amzn-trace-id"),
      fields: (request: express.Request, response: express.Response) => ({
        ip: request.ip,
        user: response.locals.user,
      }),
      level: (status, _, { ms }) => (status < 400 && ms > 1000 ? "warn" : undefined),
    }),
  )
  .get("/", (request) => request.log.info("typed"));
