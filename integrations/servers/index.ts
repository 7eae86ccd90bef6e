export { type FastifyLogger, forFastify } from "./for-fastify.js";
export { forNest, type NestLogger } from "./for-nest.js";
export { type FetchLogOptions, logFetch } from "./log-fetch.js";
export { logRequests, type RequestLogOptions } from "./log-requests.js";
export type { RequestDetails } from "./request-log.js";
