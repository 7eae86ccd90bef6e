import type { ExceptionFilter, NestInterceptor } from "@nestjs/common";
import type { ModulesContainer } from "@nestjs/core";

/** The keys under which Nest's decorators keep their metadata. */
const KEYS = {
  interceptors: "__interceptors__",
  filters: "__exceptionFilters__",
  caughtTypes: "__filterCatchExceptions__",
  gateway: "websockets:is_gateway",
  route: "path",
  rpcPattern: "microservices:pattern",
  wsPattern: "message",
};

const metadata = Reflect as unknown as {
  getMetadata(key: string, target: object): unknown;
  defineMetadata(key: string, value: unknown, target: object): void;
};

/** What a handler of messages listens to. */
export interface Subscription {
  readonly transport: "rpc" | "ws";
  readonly pattern: unknown;
}

export function subscriptionOf(handler: object): Subscription | undefined {
  const patterns = metadata.getMetadata(KEYS.rpcPattern, handler) as unknown[] | undefined;
  if (patterns) return { transport: "rpc", pattern: patterns.length === 1 ? patterns[0] : patterns };
  const pattern = metadata.getMetadata(KEYS.wsPattern, handler);
  return pattern === undefined ? undefined : { transport: "ws", pattern };
}

/**
 * An exception filter that catches nothing, and tells `onError` of each error that it is offered. Nest gives an error
 * only to the first filter whose type it is an instance of, so the one way to see them all is to be that test.
 */
export function spyingFilter(onError: (error: unknown) => void): ExceptionFilter {
  class Spy implements ExceptionFilter {
    static [Symbol.hasInstance](error: unknown): boolean {
      onError(error);
      return false;
    }

    catch(): void {}
  }
  metadata.defineMetadata(KEYS.caughtTypes, [Spy], Spy);
  return new Spy();
}

/** Metadata lasts as long as its class does, which may be longer than one application. */
const watched = new WeakSet<object>();

/**
 * Gives every handler of an application a filter that Nest asks first, and every class that handles messages an
 * interceptor that runs first. Global ones would not do: they come after a handler's own filters, and Nest applies them
 * neither to gateways nor to the microservices of a hybrid application.
 */
export function watchHandlers(
  modules: ModulesContainer,
  interceptor: NestInterceptor,
  filterFor: (handler: object) => ExceptionFilter,
): void {
  for (const { controllers, providers } of modules.values()) {
    const gateways = [...providers.values()].filter(
      ({ metatype }) => metatype && metadata.getMetadata(KEYS.gateway, metatype),
    );
    for (const { metatype } of [...controllers.values(), ...gateways]) {
      if (!metatype || watched.has(metatype)) continue;
      watched.add(metatype);
      const methods = methodsOf(metatype.prototype);
      if (methods.some(subscriptionOf))
        metadata.defineMetadata(KEYS.interceptors, [interceptor, ...listOf(KEYS.interceptors, metatype)], metatype);
      for (const method of methods) {
        const isHandler = subscriptionOf(method) || metadata.getMetadata(KEYS.route, method) !== undefined;
        if (!isHandler || watched.has(method)) continue;
        watched.add(method);
        metadata.defineMetadata(KEYS.filters, [...listOf(KEYS.filters, method), filterFor(method)], method);
      }
    }
  }
}

function listOf(key: string, target: object): unknown[] {
  return (metadata.getMetadata(key, target) as unknown[] | undefined) ?? [];
}

function methodsOf(prototype: object | null | undefined): object[] {
  if (!prototype || prototype === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([name, { value }]) => name !== "constructor" && typeof value === "function")
    .map(([, { value }]) => value as object);
  return [...own, ...methodsOf(Object.getPrototypeOf(prototype))];
}
