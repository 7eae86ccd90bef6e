const ROUTE = Symbol("rxlog route");

export interface ExpressRequest {
  baseUrl?: string;
  readonly params?: Readonly<Record<string, unknown>>;
  readonly route?: { readonly path?: unknown };
  [ROUTE]?: RouteWatch;
}

const BASE_URL_PROPERTY: PropertyDescriptor = {
  configurable: true,
  enumerable: true,
  get(this: ExpressRequest) {
    return this[ROUTE]!.baseUrl;
  },
  set(this: ExpressRequest, baseUrl: string | undefined) {
    this[ROUTE]!.moveTo(baseUrl);
  },
};

/**
 * Gives a function that returns the whole pattern of a request's route, such as `/shops/:shop/orders/:id`. Express keeps
 * only the last router's part. The rest is in `baseUrl`, which has values in place of parameters and is reset when an
 * error leaves the router. So each change of `baseUrl` is watched.
 */
export function watchExpressRoute(request: ExpressRequest): () => string | undefined {
  if (!request[ROUTE]) {
    request[ROUTE] = new RouteWatch(request);
    Object.defineProperty(request, "baseUrl", BASE_URL_PROPERTY);
  }
  return () => request[ROUTE]!.pattern();
}

class RouteWatch {
  baseUrl: string | undefined;
  /** The pattern of each `baseUrl` so far. */
  private readonly mounts = new Map<string, string>();
  private route: ExpressRequest["route"];
  private routePattern: string | undefined;

  constructor(private readonly request: ExpressRequest) {
    this.baseUrl = request.baseUrl;
    this.enter("", this.baseUrl ?? "");
  }

  moveTo(baseUrl: string | undefined): void {
    this.pattern();
    const outer = this.baseUrl ?? "";
    if (baseUrl && baseUrl.length > outer.length) this.enter(outer, baseUrl);
    this.baseUrl = baseUrl;
  }

  /** A route that is new since the last look has matched under the present `baseUrl`. */
  pattern(): string | undefined {
    const { route } = this.request;
    if (route !== this.route && route?.path !== undefined) {
      const mount = this.mountOf(this.baseUrl ?? "");
      this.route = route;
      this.routePattern = mount !== "" && route.path === "/" ? mount : mount + String(route.path);
    }
    return this.routePattern;
  }

  /** On entering a router, `params` has the parameters of its mount path. */
  private enter(outer: string, baseUrl: string): void {
    const segments = baseUrl.slice(outer.length).split("/");
    for (const [name, value] of Object.entries(this.request.params ?? {}).reverse()) {
      const at = segments.findLastIndex((segment) => decoded(segment) === value);
      if (at > 0) segments[at] = `:${name}`;
    }
    this.mounts.set(baseUrl, this.mountOf(outer) + segments.join("/"));
  }

  private mountOf(baseUrl: string): string {
    return this.mounts.get(baseUrl) ?? baseUrl;
  }
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
