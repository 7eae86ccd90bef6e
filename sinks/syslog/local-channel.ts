import { exit } from "../../src/lifecycle/exit.js";
import { builtin } from "../../src/runtime/builtin.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { SendError } from "../shipping/errors.js";
import type { EncodedEvent, Receipt } from "../shipping/transport.js";
import type { Channel } from "./channel.js";
import type { SyslogSettings } from "./syslog-options.js";
import { tagOf } from "./syslog-record.js";

const EXIT_TIMEOUT = 2000;

/**
 * The local system log. Its socket is a Unix datagram socket, which Node cannot open, so each batch goes through
 * util-linux's `logger`. That echoes each record once it has sent it, which tells where to go on after a failure.
 */
export function localChannel({ path, appName, processId, maxSize }: SyslogSettings): Channel {
  const { spawn, spawnSync } = builtin("child_process")!;
  const id = Number(processId) > 0 ? [`--id=${processId}`] : [];
  const args = [
    `--socket=${path}`,
    "--socket-errors=on",
    "--prio-prefix",
    "--stderr",
    `--size=${maxSize}`,
    `--tag=${tagOf(appName)}`,
    ...id,
  ];

  return {
    batch: { size: 4096, time: 250, bytes: 2 ** 20 },
    send(events, attempt) {
      const input = events.map(({ text }) => `${text}\n`).join("");
      if (exit.begun) {
        const options = { input, encoding: "utf8", timeout: EXIT_TIMEOUT, maxBuffer: Infinity } as const;
        const { error, status, stderr } = spawnSync("logger", args, options);
        return receiptOf(events, error, status, stderr ?? "");
      }
      const child = spawn("logger", args, { stdio: ["pipe", "ignore", "pipe"], signal: attempt.signal() });
      let output = "";
      let failure: Error | undefined;
      child.stderr?.setEncoding("utf8").on("data", (text: string) => (output += text));
      child.stdin?.on("error", () => {}).end(input);
      const ended = new Promise<number | null>((resolve) =>
        child.on("error", (error) => (failure = error)).on("close", resolve),
      );
      return ended.then((status) => receiptOf(events, failure, status, output));
    },
  };
}

/** `logger` ends if it cannot connect. For a record that it cannot send although connected, it complains and goes on. */
function receiptOf(events: readonly EncodedEvent[], error: unknown, status: number | null, output: string): Receipt {
  if (errorCode(error) === "ENOENT")
    throw new SendError("misconfigured", "the local system log needs the program logger, from util-linux");
  const lines = output.split("\n").filter((line) => line !== "");
  const complaints = lines.filter((line) => !line.startsWith("<"));
  const handled = status === 0 ? events.length : lines.length - complaints.length;
  const ending = status ? complaints.pop() : undefined;
  const count = Math.min(complaints.length, handled);
  const losses = count > 0 ? [{ error: new Error(complaints[0]), count }] : [];
  if (handled >= events.length) return { losses };
  const isStalled = errorCode(error) === "ABORT_ERR" || errorCode(error) === "ETIMEDOUT";
  const reason = isStalled
    ? "the system log took too long"
    : (ending ?? `logger ended with ${errorCode(error) ?? status}`);
  return { losses, failures: [{ error: new SendError("unavailable", reason), events: events.slice(handled) }] };
}
