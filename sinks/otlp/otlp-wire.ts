import type { Endpoint } from "../http/endpoint.js";
import type { Body, Reply } from "../http/post.js";
import { kindOfStatus } from "../http/refusal.js";
import { SendError } from "../shipping/errors.js";
import type { Receipt } from "../shipping/transport.js";
import type { PartialSuccess } from "./otlp-messages.js";

let protobuf: typeof import("./protobuf.js") | undefined;

/** The two encodings of OTLP/HTTP. The code for protobuf is loaded only by a sink that asks for it. */
export const WIRES = {
  "http/json": { type: "application/json", encode: (request: string): Body => request, load: () => undefined },
  "http/protobuf": {
    type: "application/x-protobuf",
    encode: (request: string): Body => protobuf!.encodeRequest(JSON.parse(request)),
    load: (): Promise<unknown> | undefined =>
      protobuf
        ? undefined
        : import("./protobuf.js").then(
            (loaded) => (protobuf = loaded),
            () => Promise.reject(new SendError("unavailable", "the code for protobuf could not be loaded")),
          ),
  },
};

/** The specification lets a client repeat a request only after a 429, 502, 503 or 504. A spool waits out a server's error too. */
export const judge: Endpoint["judge"] = (status) => {
  if (status === 400) return { kind: "refused" };
  if (status === 408) return { kind: "misconfigured" };
  return kindOfStatus(status) === "serverError" ? { retries: 0 } : undefined;
};

/** The message of a refusal's Status. */
export function explain(bytes: Uint8Array, type: string): string | undefined {
  const message: unknown = decoded(bytes, type, protobuf?.decodeStatus, (status) => status.message);
  return typeof message === "string" ? message : undefined;
}

/** What a success says that the receiver refused or warns of. The specification forbids a retry. */
export function receiptOf({ bytes, type, whole, quote }: Reply, sent: number): Receipt {
  if (/^\s*</.test(new TextDecoder().decode(bytes.subarray(0, 64))) && !type.includes("protobuf"))
    throw new SendError(
      "misconfigured",
      `the answer is a web page, and not that of OTLP: ${quote(new TextDecoder().decode(bytes))}`,
      { reason: "answer" },
    );
  const partial = decoded(bytes, type, protobuf?.decodePartialSuccess, (reply) => reply.partialSuccess);
  const { rejectedLogRecords, errorMessage } = (partial ?? (whole ? {} : startOf(bytes))) as PartialSuccess;
  const count = Math.min(Math.max(Math.floor(Number(rejectedLogRecords)) || 0, 0), sent);
  if (count === 0 && !errorMessage && whole) return {};
  const reason = errorMessage ? quote(String(errorMessage)) : whole ? "no reason given" : "its reply was cut short";
  const outcome = count === 0 && !whole ? "may have refused some" : `refused ${count}`;
  return { losses: [{ count, error: new Error(`the receiver ${outcome} of ${sent} records: ${reason}`) }] };
}

/** A reply should be in the encoding of its request, but one from a proxy or a mock need not be. */
function decoded(
  bytes: Uint8Array,
  type: string,
  fromProtobuf: ((bytes: Uint8Array) => unknown) | undefined,
  fromJson: (message: Record<string, unknown>) => unknown,
): unknown {
  try {
    const isBinary = type.includes("protobuf") || (type === "" && bytes[0] !== 0x7b);
    return isBinary && fromProtobuf ? fromProtobuf(bytes) : fromJson(JSON.parse(new TextDecoder().decode(bytes)));
  } catch {
    return undefined;
  }
}

/** The count in JSON that has no end. */
const startOf = (bytes: Uint8Array): PartialSuccess => ({
  rejectedLogRecords: /"rejectedLogRecords"\s*:\s*"?(\d+)/.exec(new TextDecoder().decode(bytes))?.[1] ?? 0,
});
