/** A first-in, first-out queue in a circular array, which grows as it is needed. Its user keeps the bound. */
export class Ring<T> {
  size = 0;
  private slots: (T | undefined)[] = new Array(8);
  private head = 0;

  push(item: T): void {
    if (this.size === this.slots.length) {
      this.slots = [...this.toArray(), ...new Array(this.size)];
      this.head = 0;
    }
    this.slots[(this.head + this.size++) % this.slots.length] = item;
  }

  first(): T | undefined {
    return this.slots[this.head];
  }

  last(): T | undefined {
    return this.size === 0 ? undefined : this.slots[(this.head + this.size - 1) % this.slots.length];
  }

  shift(): T | undefined {
    if (this.size === 0) return undefined;
    const item = this.slots[this.head];
    this.slots[this.head] = undefined;
    this.head = (this.head + 1) % this.slots.length;
    this.size--;
    return item;
  }

  toArray(): T[] {
    return Array.from({ length: this.size }, (_, index) => this.slots[(this.head + index) % this.slots.length] as T);
  }

  /** Takes everything out, oldest first. */
  drain(): T[] {
    const items = this.toArray();
    this.slots = new Array(8);
    this.head = this.size = 0;
    return items;
  }
}
