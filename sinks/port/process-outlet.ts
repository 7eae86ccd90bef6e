import type { Frame } from "../../src/lifecycle/frame.js";
import { type Bounds, DEFAULT_CAPACITY } from "../../src/queue/bounds.js";
import { Queue } from "../../src/queue/queue.js";
import { packEvent, type PortMessage } from "../../src/sources/port-message.js";
import { Pace } from "../pace.js";
import type { Outlet } from "../sink.js";

export interface ProcessChannel {
  send(message: PortMessage, callback: (error: Error | null) => void): unknown;
}

/** The most events and characters in one message. */
const MOST_EVENTS = 256;
const MOST_CHARACTERS = 32_768;

/**
 * A channel holds only a few hundred messages, however small, and an exit loses those that do not fit. So a burst is
 * gathered until the code that logs it pauses. Meanwhile the messages say `more`, which the other side's `flush` waits for.
 */
export function processOutlet(frame: Frame, channel: ProcessChannel, bounds: Bounds): Outlet {
  // Node says only through its handle whether a message has left already. Without that, each waits for its callback.
  const key = Object.getOwnPropertySymbols(channel).find(({ description }) => description === "kChannelHandle");
  const hasLeft = (): boolean => key !== undefined && Reflect.get(channel, key)?.writeQueueSize === 0;
  const mostEvents = Math.min(MOST_EVENTS, bounds.capacity ?? DEFAULT_CAPACITY);
  const pace = new Pace();
  let held: string[] = [];
  let characters = 0;
  let gathering = false;
  let saidMore = false;

  const queue = new Queue<string[]>(frame, { ...bounds, consumerQueues: true }, ([texts], job) => {
    let onSent = (error: Error | null): void => (error ? job.fail(error) : job.done());
    channel.send({ rxlog: 1, events: `[${texts!.join(",")}]`, more: (saidMore = gathering) }, (error) => onSent(error));
    if (!hasLeft()) return;
    onSent = (error) => void (error && queue.faults.failed(error, texts!.length));
    job.done();
  });

  function send(): void {
    const texts = held;
    held = [];
    characters = 0;
    if (texts.length > 0) queue.push(texts);
  }

  function flush(): void {
    gathering = false;
    send();
    if (saidMore) channel.send({ rxlog: 1, events: "[]" }, () => {});
    saidMore = false;
  }

  frame.addBuffer({ flush });
  return {
    write(event) {
      const text = packEvent(event);
      held.push(text);
      characters += text.length;
      if (gathering) {
        if (held.length >= mostEvents || characters >= MOST_CHARACTERS) send();
      } else if (!pace.ifQuiet(send)) {
        gathering = true;
        send();
        void Promise.resolve().then(() => frame.run(flush));
      }
    },
  };
}
