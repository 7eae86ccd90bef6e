// A page with a component that leaks a subscription, and the same component mended. `?port=` is the viewer's.
import { ApplicationRef, Component, inject, provideZoneChangeDetection, signal } from "@angular/core";
import { takeUntilDestroyed } from "@angular/core/rxjs-interop";
import { bootstrapApplication } from "@angular/platform-browser";
import { BehaviorSubject } from "rxjs";
import { log$, tapLog, toView } from "rxlog";

log$.pipe(toView({ port: Number(new URLSearchParams(location.search).get("port")) })).subscribe();

const prices$ = new BehaviorSubject({ type: "[Prices] Loaded", tea: 3 }).pipe(tapLog("prices"));

@Component({ selector: "app-leaky", template: "leaky" })
export class Leaky {
  constructor() {
    prices$.subscribe(); // The leak.
  }
}

@Component({ selector: "app-mended", template: "mended" })
export class Mended {
  constructor() {
    prices$.pipe(takeUntilDestroyed()).subscribe();
  }
}

@Component({
  selector: "app-root",
  imports: [Leaky, Mended],
  template: `<p id="state">{{ state() }}</p>
    <button id="leaky" (click)="shown.set('leaky')">Leaky</button>
    <button id="mended" (click)="shown.set('mended')">Mended</button>
    @if (shown() === "leaky") {
      <app-leaky />
    } @else if (shown() === "mended") {
      <app-mended />
    }`,
})
export class Root {
  protected readonly shown = signal("");
  protected readonly state = signal("starting");

  constructor() {
    void inject(ApplicationRef)
      .whenStable()
      .then(() => this.state.set("stable"));
  }
}

void bootstrapApplication(Root, { providers: [provideZoneChangeDetection()] });
