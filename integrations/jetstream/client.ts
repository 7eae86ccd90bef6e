// What we use of @nats-io/jetstream 3. The client is the user's, so nothing of it is imported.

/** What `jetstream(connection)` returns. */
export interface JetStreamPublisher {
  publish(subject: string, payload: string, options: { msgID: string }): Promise<unknown>;
  jetstreamManager?(checkApi: boolean): Promise<{ readonly streams: { find(subject: string): Promise<unknown> } }>;
}

/** What `js.consumers.get(stream, name)` resolves with. */
export interface JetStreamConsumer {
  fetch(options: { max_messages: number; expires: number }): Promise<AsyncIterable<Message> & { stop(): void }>;
  info(cached?: boolean): Promise<{ readonly config: ConsumerConfig }>;
}

/** Its times are in nanoseconds. */
export interface ConsumerConfig {
  readonly ack_policy?: string;
  readonly ack_wait?: number;
  readonly max_batch?: number;
  readonly max_expires?: number;
}

export interface Message {
  readonly subject: string;
  readonly info: { readonly streamSequence: number; readonly deliveryCount: number; readonly pending: number };
  string(): string;
  ack(): void;
  nak(delay?: number): void;
  term(): void;
  working(): void;
}

/** The client's errors are told by name. */
export const isNamed = (error: unknown, ...names: string[]): boolean =>
  names.includes((error as Error | undefined)?.name as string);

export const isClosed = (error: unknown): boolean => isNamed(error, "ClosedConnectionError", "DrainingConnectionError");
