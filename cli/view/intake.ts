import { randomBytes } from "node:crypto";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { finished } from "node:stream";
import { type Header, MAX_BODY_BYTES, VIEWER_HEADER } from "../../sinks/view/protocol.js";
import { KeyTable } from "../../src/events/key-table.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { parseEvent } from "../../src/reading/parse-line.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { realNow } from "../../src/runtime/real-timers.js";
import { writeRefusalOf } from "./guard.js";

/** More than this in one second is a flood. */
const POSTS_A_SECOND = 500;
const BYTES_A_SECOND = 8 * MAX_BODY_BYTES;

/** How many posts may be arriving at once, each with up to a whole body in memory. */
const MAX_ARRIVING = 32;

/** A post that takes longer than this to arrive gives up its place. */
const ARRIVAL_TIMEOUT = 10_000;

const MAX_DEPTH = 250;

type Refusal = readonly [status: number, reason: string];

const TOO_LARGE: Refusal = [413, `A post may have at most ${MAX_BODY_BYTES / 2 ** 20} MiB.`];
const FLOOD: Refusal = [429, "Too many events at once. Try again in a second."];

/** The write path of `--listen`. It needs no token, so it takes only bounded posts, and gives nothing of the log back. */
export class Intake {
  private readonly id = randomBytes(8).toString("hex");
  private readonly seenPosts = new KeyTable(() => ({ wasTaken: false }));
  private second = { started: 0, posts: 0, bytes: 0 };
  private arriving = 0;

  constructor(
    private readonly origins: readonly string[],
    private readonly take: (events: readonly LogEvent[], header: Header | undefined) => void,
  ) {}

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const forbidden = writeRefusalOf(request, this.origins);
    const headers = forbidden ? {} : this.headersFor(request);
    const refusal = forbidden
      ? ([403, forbidden] as const)
      : request.method === "POST" && (await this.receive(request));
    if (refusal) refuse(request, response, refusal, headers);
    else response.writeHead(204, headers).end();
  }

  private headersFor({ headers, method }: IncomingMessage): OutgoingHttpHeaders {
    const preflight = method === "OPTIONS" && {
      "access-control-allow-methods": "POST",
      "access-control-allow-headers": "content-type",
      "access-control-allow-private-network": "true",
    };
    const cors = headers.origin !== undefined && {
      "access-control-allow-origin": headers.origin,
      "access-control-expose-headers": VIEWER_HEADER,
      vary: "origin",
      ...preflight,
    };
    return { [VIEWER_HEADER]: this.id, ...cors };
  }

  private async receive(request: IncomingMessage): Promise<Refusal | undefined> {
    if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) return TOO_LARGE;
    if (realNow() - this.second.started > 1000) this.second = { started: realNow(), posts: 0, bytes: 0 };
    if (++this.second.posts > POSTS_A_SECOND || this.second.bytes > BYTES_A_SECOND || this.arriving >= MAX_ARRIVING)
      return FLOOD;
    this.arriving++;
    const body = await bodyOf(request);
    this.arriving--;
    if (!body) return TOO_LARGE;
    this.second.bytes += body.length;
    return this.read(body.toString());
  }

  /** A post is taken whole or not at all. */
  private read(body: string): Refusal | undefined {
    const lines = body.split("\n").filter((line) => line.trim() !== "");
    if (lines.length === 0) return [400, "The body is empty. Post one JSON event a line."];
    const header = headerOf(lines[0]!);
    const events: LogEvent[] = [];
    for (const line of header ? lines.slice(1) : lines) {
      const event = ifAllowed(() => parseEvent(line, Date.now()));
      if (!event || isTooDeep(event))
        return [
          400,
          `Line ${events.length + (header ? 2 : 1)} is no log event in JSON. Post one a line, with a level.`,
        ];
      events.push(event);
    }
    const seen = header && this.seenPosts.get(header.post);
    this.take(seen?.wasTaken ? [] : events, header);
    if (seen) seen.wasTaken = true;
    return undefined;
  }
}

/**
 * Sends the reason at once, and ends the response when the rest of the body has been read and thrown away. An earlier
 * end may close the connection, and a sender that is still writing would then see a reset in place of the reason.
 */
function refuse(
  request: IncomingMessage,
  response: ServerResponse,
  refusal: Refusal,
  headers: OutgoingHttpHeaders,
): void {
  const [status, reason] = refusal;
  response.writeHead(status, {
    ...headers,
    "content-type": "text/plain; charset=utf-8",
    "content-length": Buffer.byteLength(reason),
    "x-content-type-options": "nosniff",
    ...(refusal === FLOOD && { "retry-after": "1" }),
  });
  response.write(reason);
  const timer = setTimeout(() => request.destroy(), ARRIVAL_TIMEOUT);
  finished(request.resume(), () => {
    clearTimeout(timer);
    response.end();
  });
}

/** The body, or `undefined` if it is too large or does not arrive. */
function bodyOf(request: IncomingMessage): Promise<Buffer | undefined> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const timer = setTimeout(() => request.destroy(), ARRIVAL_TIMEOUT);
    const finish = (isWhole: boolean): void => {
      clearTimeout(timer);
      request.off("data", onData);
      resolve(isWhole ? Buffer.concat(chunks) : undefined);
      chunks.length = 0;
    };
    const onData = (chunk: Buffer): void => {
      size += chunk.length;
      if (size > MAX_BODY_BYTES) finish(false);
      else chunks.push(chunk);
    };
    request.on("data", onData).on("end", () => finish(true));
    request.on("error", () => finish(false)).on("close", () => finish(false));
  });
}

const isId = (value: unknown): value is string => typeof value === "string" && value.length <= 100;

/** Anybody may post, so each part is checked and bounded. */
function headerOf(line: string): Header | undefined {
  const { rxlog, run, post, page, ttl, hasEnded, open, sites } = Object(ifAllowed(() => JSON.parse(line)));
  if (rxlog !== "view" || !isId(run) || !isId(post)) return undefined;
  const pairs: unknown[] = Array.isArray(sites) ? sites : [];
  return {
    rxlog,
    run,
    post,
    page: typeof page === "string" && page.length <= 200 ? page : undefined,
    ttl: Math.min(Number(ttl) || 0, 120_000),
    hasEnded: hasEnded === true,
    open: Number.isSafeInteger(open) ? open : undefined,
    sites: pairs.flatMap((pair) => {
      const [lane, site] = Array.isArray(pair) ? pair : [];
      const { file, line: number } = Object(site);
      const isSite = typeof file === "string" && file.length <= 1000 && typeof number === "number";
      return isId(lane) && isSite ? [[lane, { file, line: number }] as const] : [];
    }),
  };
}

/** What is nested deeper than any logger writes would overflow the stack when it is searched or shown. */
function isTooDeep(value: unknown, depth = 0): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((inner) => isTooDeep(inner, depth + 1));
}
