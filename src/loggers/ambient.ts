import { shared } from "../runtime/shared.js";
import type { Binding } from "./binding.js";

/** Where loggers find the fields of the current request. It is empty, and costs nothing, until `withContext` is used. */
export const ambient = shared("ambient", () => ({ current: undefined as (() => Binding | undefined) | undefined }));
