import { read } from "../../src/capture/read.js";
import { errorLike } from "../pino/redaction.js";

/** The status that an error asks for, as those of http-errors, Fastify, Koa and Nest do, or else 500. */
export function statusOfError(error: unknown): number {
  // The error of an HTTP client, such as axios, has the status that another server sent.
  if (read(Object(error), "isAxiosError") === true) return 500;
  const status = read(Object(error), "status") ?? read(Object(error), "statusCode");
  return typeof status === "number" && status >= 400 && status < 600 ? status : 500;
}

/**
 * Why a request was refused: an error's name, message and code. A client's mistake needs no stack, and the error's
 * other properties often have the request's body.
 */
export function reasonOf(error: unknown): unknown {
  if (typeof error !== "object" || error === null) return error;
  const [name, message, code, response] = ["name", "message", "code", "response"].map((key) => read(error, key));
  // Nest's ValidationPipe lists what is wrong in the body of its answer, and its message is only "Bad Request Exception".
  const details = read(Object(response), "message");
  return errorLike({ name, message: Array.isArray(details) ? details.join("; ") : message, code });
}

const BROKEN_PIPE_CODES = ["ERR_STREAM_PREMATURE_CLOSE", "ERR_STREAM_UNABLE_TO_PIPE", "ERR_STREAM_DESTROYED"];

const ABORTED = /^(?:request )?aborted$/i;

/** Whether an error is one that streams, abort signals, body parsers and `sendFile` raise when a client leaves. */
export function isAbortError(error: unknown): boolean {
  const [name, message, code] = ["name", "message", "code"].map((key) => read(Object(error), key));
  return (
    name === "AbortError" ||
    BROKEN_PIPE_CODES.includes(code as string) ||
    (typeof message === "string" && ABORTED.test(message))
  );
}
