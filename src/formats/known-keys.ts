import { JsonKey } from "./json-key.js";

const MOST_KEYS = 4096;
const LONGEST_KEY = 100;

/** The keys that a writer has met, within a bound. */
export class KnownKeys {
  private readonly known = new Map<string, JsonKey>();

  constructor(private readonly reserved: readonly string[]) {}

  /** The key of a name that follows `previous` in an object, or else opens the object under `owner`. */
  find(name: string, owner: JsonKey, previous: JsonKey | undefined): JsonKey {
    const guess = previous ? previous.next : owner.first;
    return guess !== undefined && guess.name === name ? guess : this.learn(name, owner, previous);
  }

  private learn(name: string, owner: JsonKey, previous: JsonKey | undefined): JsonKey {
    let key = this.known.get(name);
    if (!key) {
      key = new JsonKey(name, this.reserved.includes(name));
      if (name.length > LONGEST_KEY) return key;
      if (this.known.size === MOST_KEYS) this.forget();
      this.known.set(name, key);
    }
    return previous ? (previous.next = key) : (owner.first = key);
  }

  private forget(): void {
    for (const key of this.known.values()) key.next = key.first = undefined;
    this.known.clear();
  }
}
