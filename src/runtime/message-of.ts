/** The message of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  try {
    return String((thrown as Error | null | undefined)?.message ?? thrown);
  } catch {
    return "unknown error";
  }
}
