import { Observable, type Subscriber } from "rxjs";

/** As much of a Subject as the core needs. With RxJS's own, and the operators that come along, a page is 0.8 KB larger. */
export class Relay<T> extends Observable<T> {
  private subscribers: readonly Subscriber<T>[] = [];
  private isComplete = false;

  constructor(onSubscribe?: (subscriber: Subscriber<T>) => void) {
    super((subscriber) => {
      onSubscribe?.(subscriber);
      if (this.isComplete) return subscriber.complete();
      this.subscribers = [...this.subscribers, subscriber];
      return () => (this.subscribers = this.subscribers.filter((each) => each !== subscriber));
    });
  }

  get observed(): boolean {
    return this.subscribers.length > 0;
  }

  next(value: T): void {
    for (const subscriber of this.subscribers) subscriber.next(value);
  }

  complete(): void {
    this.isComplete = true;
    for (const subscriber of this.subscribers) subscriber.complete();
  }
}
