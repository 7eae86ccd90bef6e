import { randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { messageOf } from "../../src/runtime/message-of.js";
import { PRIVATE_HEADERS, refusalOf } from "./guard.js";
import type { Intake } from "./intake.js";

/** What the page can ask, by name. An answer is sent as JSON, and a SyntaxError is the asker's mistake. */
export type Questions = ReadonlyMap<string, (parameters: URLSearchParams) => unknown>;

type Reply = readonly [status: number, type: string, body: string | Buffer];

const TEXT = "text/plain; charset=utf-8";

const PAGE_FILES = [
  ["", "index.html", "text/html; charset=utf-8"],
  ["page.js", "page.js", "text/javascript; charset=utf-8"],
  ["page.css", "page.css", "text/css; charset=utf-8"],
  ["icon.svg", "icon.svg", "image/svg+xml"],
] as const;

/** Serves the page and its answers on this machine only, and resolves with the address, which holds the token. */
export async function serve(port: number, questions: Questions, intake?: Intake): Promise<string> {
  const token = randomBytes(24).toString("hex");
  const folder = join(createRequire(import.meta.url).resolve("rxlog/package.json"), "../dist/page");
  // They are read now, so that no request ever leads to a file.
  const files = new Map<string, Reply>(
    PAGE_FILES.map(([name, file, type]) => [name, [200, type, fs.readFileSync(join(folder, file))]]),
  );

  function replyTo(target: string): Reply {
    const [, name = "", query] = /^([^?]*)\??(.*)/s.exec(target)!;
    try {
      const answer = questions.get(name)?.(new URLSearchParams(query));
      return answer
        ? [200, "application/json", JSON.stringify(answer)]
        : (files.get(name) ?? [404, TEXT, "Not found."]);
    } catch (error) {
      return [error instanceof SyntaxError ? 400 : 500, TEXT, messageOf(error)];
    }
  }

  const server = createServer((request, response) => {
    const isWrite = request.method === "POST" || request.method === "OPTIONS";
    if (intake && isWrite) return void intake.handle(request, response);
    const refusal = refusalOf(request, token);
    if (!refusal && request.url === `/${token}`)
      return void response.writeHead(308, { ...PRIVATE_HEADERS, location: `/${token}/` }).end();
    const [status, type, body] = refusal ? [403, TEXT, refusal] : replyTo(request.url!.slice(token.length + 2));
    response.writeHead(status, { ...PRIVATE_HEADERS, "content-type": type }).end(body);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/`;
}
