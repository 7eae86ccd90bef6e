/** What ends a file that has been compressed and removed, for whoever still has it open. No UTF-8 text holds it. */
export const SEAL = Buffer.from("\0\xffrxlog sealed\xff\0", "latin1");
