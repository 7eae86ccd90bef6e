/** What ends an archive that is about to be replaced by its compressed copy. No UTF-8 text holds it. */
export const SEAL = Buffer.from("\0\xffrxlog sealed\xff\0", "latin1");
