import { aBoolean, aFunction, type Rule } from "../../src/options/rule.js";
import { SHIPPING_RULES, type ShippingOptions } from "../shipping/shipping-outlet.js";
import type { Fetch, HeaderSource, HeaderValues } from "./endpoint.js";
import { setHeaders } from "./headers.js";

/** The options of every sink that posts. */
export interface RequestOptions extends ShippingOptions {
  /** Headers, or a function that gives them anew for each try. */
  readonly headers?: HeaderSource;
  readonly gzip?: boolean;
  /** Makes the requests in place of the global `fetch`: through a proxy, with a client certificate, or signed. */
  readonly fetch?: Fetch;
}

const someHeaders: Rule<HeaderSource> = {
  allowed: "an object of headers, or a function that gives one",
  read(value) {
    if (typeof value === "function") return value as HeaderSource;
    if (typeof value !== "object" || value === null) throw new TypeError(`headers must be ${this.allowed}`);
    const values: HeaderValues = Symbol.iterator in value ? Object.fromEntries(value as Headers) : { ...value };
    setHeaders(new Headers(), values);
    return values;
  },
};

export const REQUEST_RULES = { ...SHIPPING_RULES, headers: someHeaders, gzip: aBoolean, fetch: aFunction<Fetch>() };
