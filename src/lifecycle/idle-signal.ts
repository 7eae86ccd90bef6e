/** A promise for the end of some work, made only when somebody waits for it. */
export class IdleSignal {
  private promise: Promise<void> | undefined;
  private resolve: (() => void) | undefined;

  wait(): Promise<void> {
    return (this.promise ??= new Promise((resolve) => (this.resolve = resolve)));
  }

  notify(): void {
    this.resolve?.();
    this.promise = this.resolve = undefined;
  }
}
