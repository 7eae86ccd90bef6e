import { errorCode } from "../../src/runtime/error-code.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { VERSION } from "../../src/runtime/version.js";
import { asSendError, SendError, unlessAborted } from "../shipping/errors.js";
import type { EncodedEvent, Failure, Receipt } from "../shipping/transport.js";
import type { Channel } from "./channel.js";
import { Connection } from "./connection.js";
import type { SyslogSettings } from "./syslog-options.js";

const OFFERS = `relp_version=0\nrelp_software=rxlog,${VERSION}\ncommands=syslog`;

/** Transaction numbers have at most nine digits, and then start at 1 again. */
const LAST_NUMBER = 999_999_999;

/** A frame is `NUMBER COMMAND LENGTH[ DATA]` and a line feed. */
const HEADER = /^(\d{1,9}) ([a-z]{1,32}) (\d{1,9})[ \n]/i;
const LONGEST_HEADER = 53;
const LONGEST_REPLY = 128 * 1024;

interface Command {
  readonly name: string;
  readonly data: string;
  readonly bytes: number;
}

const commandOf = (name: string, data: string): Command => ({ name, data, bytes: Buffer.byteLength(data) });

const isSuccess = (reply: string | undefined): boolean => reply?.startsWith("200") === true;

/** Records over RELP, in which the receiver acknowledges each. What it has not acknowledged is sent again. */
export function relpChannel(_name: string, settings: SyslogSettings): Channel {
  let session: Session | undefined;

  async function open(signal: AbortSignal): Promise<Session> {
    const fresh = (session = new Session(settings));
    const replies: string[] = [];
    try {
      await fresh.connection.opened(signal);
      await fresh.exchange([commandOf("open", OFFERS)], replies, signal);
    } catch (error) {
      // No event has been sent yet, so none can be the cause.
      throw new SendError("unavailable", messageOf(error), { code: errorCode(error) });
    }
    if (isSuccess(replies[0])) return fresh;
    throw new SendError("unavailable", `the receiver refused a RELP session: ${firstLineOf(replies[0]!)}`);
  }

  return {
    batch: { size: 512, time: 0, bytes: 256 * 1024 },
    async send(events, attempt) {
      const signal = attempt.signal();
      const replies: string[] = [];
      try {
        const present = session?.isOpen ? session : await open(signal);
        await present.exchange(
          events.map(({ text, bytes }) => ({ name: "syslog", data: text, bytes })),
          replies,
          signal,
        );
        return receiptOf(events, replies, undefined);
      } catch (error) {
        session?.connection.destroy();
        return receiptOf(events, replies, asSendError(error));
      }
    },
    close: () => session?.close(),
  };
}

function receiptOf(events: readonly EncodedEvent[], replies: readonly string[], error: SendError | undefined): Receipt {
  const failures: Failure[] = [];
  const refused = events.filter((_, index) => replies[index] !== undefined && !isSuccess(replies[index]));
  if (refused.length > 0) {
    const message = `the receiver answered ${firstLineOf(replies[events.indexOf(refused[0]!)]!)}`;
    failures.push({
      error: new SendError("serverError", message, { reason: "reply", isIndivisible: true }),
      events: refused,
    });
  }
  const unanswered = error ? events.filter((_, index) => replies[index] === undefined) : [];
  if (unanswered.length > 0) failures.push({ error: error!, events: unanswered });
  return { failures };
}

const firstLineOf = (reply: string): string => /^[ -~]{0,200}/.exec(reply)![0];

/** One connection, with its transaction numbers and the replies that it waits for. */
class Session {
  readonly connection: Connection;
  private number = 0;
  /** What has been read and is not yet a whole frame, a character for each byte. */
  private input = "";
  private onReply: ((number: number, data: string) => void) | undefined;
  private onEnd: ((error: SendError) => void) | undefined;
  private ending: SendError | undefined;

  constructor(settings: SyslogSettings) {
    this.connection = new Connection(settings, (bytes) => this.read(bytes));
    void this.connection.ended.then((cause) =>
      this.end(
        new SendError("noAnswer", `the connection ${cause ? `broke (${messageOf(cause)})` : "closed"}`, {
          code: errorCode(cause),
        }),
      ),
    );
  }

  get isOpen(): boolean {
    return this.connection.isOpen && !this.ending;
  }

  /** Sends some commands together, and puts the reply to each at its index in `replies`, also if it fails halfway. */
  exchange(commands: readonly Command[], replies: string[], signal: AbortSignal): Promise<void> {
    const first = (this.number % LAST_NUMBER) + 1;
    let missing = commands.length;
    const answered = new Promise<void>((resolve, reject) => {
      this.onEnd = reject;
      this.onReply = (number, data) => {
        const index = (number - first + LAST_NUMBER) % LAST_NUMBER;
        if (index >= commands.length || replies[index] !== undefined) return;
        replies[index] = data;
        if (--missing === 0) resolve();
      };
      if (this.ending) reject(this.ending);
    });
    // A write that fails ends the connection, which is told above.
    this.connection.write(commands.map((command) => this.frameOf(command)).join(""), () => signal)?.catch(() => {});
    return unlessAborted(answered, signal);
  }

  close(): Promise<void> | void {
    if (this.isOpen)
      this.connection.write(this.frameOf(commandOf("close", "")), () => new AbortController().signal)?.catch(() => {});
    return this.connection.close();
  }

  private frameOf({ name, data, bytes }: Command): string {
    this.number = (this.number % LAST_NUMBER) + 1;
    return `${this.number} ${name} ${bytes}${bytes > 0 ? " " : ""}${data}\n`;
  }

  private read(bytes: Buffer): void {
    this.input += bytes.toString("latin1");
    while (this.input !== "" && !this.ending) {
      const [header, number, name, length] = HEADER.exec(this.input) ?? [];
      if (
        header === undefined
          ? this.input.length > LONGEST_HEADER || this.input.includes("\n")
          : Number(length) > LONGEST_REPLY
      )
        return this.end(new SendError("unavailable", "the receiver does not speak RELP"));
      if (header === undefined) return;
      const end = header.length + (header.endsWith("\n") ? 0 : Number(length) + 1);
      if (this.input.length < end) return;
      const data = this.input.slice(header.length, end - 1);
      this.input = this.input.slice(end);
      if (name === "rsp") this.onReply?.(Number(number), data);
      else if (name === "serverclose") this.end(new SendError("noAnswer", "the receiver closed the session"));
    }
  }

  private end(error: SendError): void {
    this.ending ??= error;
    this.onEnd?.(this.ending);
    this.connection.destroy();
  }
}
