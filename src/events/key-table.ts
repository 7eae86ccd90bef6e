import { ownCopy } from "./own-copy.js";

/** State for each key, for a bounded number of keys. The one unused for longest makes room. */
export class KeyTable<State, Key = unknown> {
  private readonly states = new Map<Key, State>();
  /** Kept between evictions: a fresh iterator would have to step over every deleted entry again. */
  private oldest = this.states.entries();
  /** The key that was used last, and its state. Most events repeat it, and so need no lookup. */
  private newest: Key | undefined;
  private newestState: State | undefined;

  constructor(
    private readonly create: (key: Key) => State,
    private readonly capacity = 10_000,
    private readonly onEvict?: (state: State) => void,
  ) {}

  get(key: Key): State {
    if (this.newestState !== undefined && key === this.newest) return this.newestState;
    let state = this.states.get(key);
    if (state === undefined && this.states.size >= this.capacity) this.evict();
    else this.oldest = this.states.entries();
    // A key that is a slice must not keep its source alive.
    if (typeof key === "string") key = ownCopy(key) as Key;
    state ??= this.create(key);
    this.states.delete(key);
    this.states.set(key, state);
    this.newest = key;
    this.newestState = state;
    return state;
  }

  /** Removes a key, and returns its state. */
  take(key: Key): State | undefined {
    const state = this.states.get(key);
    this.states.delete(key);
    this.newestState = undefined;
    return state;
  }

  values(): State[] {
    return [...this.states.values()];
  }

  private evict(): void {
    const [key, state] = this.oldest.next().value!;
    this.states.delete(key);
    this.newestState = undefined;
    this.onEvict?.(state);
  }
}
