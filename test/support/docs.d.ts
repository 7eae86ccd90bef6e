// What the snippets in the docs take for granted.
declare const order: { id: number; total: number; items: string[] };
declare const table: { insert(rows: unknown): Promise<void>; close(): Promise<void> };
declare const metrics: { add(name: string, count: number): void };
declare function charge(): Promise<string>;
declare class Money {
  format(): string;
}
declare const key: string;
declare const signedFetch: typeof fetch;
