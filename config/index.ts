export { ConfigError } from "./config-error.js";
export type { Config, OwnParts, PipelineConfig } from "./config-shape.js";
export { type Configuration, configure, type ConfigureOptions } from "./configure.js";
