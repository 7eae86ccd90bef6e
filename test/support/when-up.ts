import { expect } from "chai";
import { until } from "./index.js";

/** Waits until a server that is starting answers at a URL. */
export async function whenUp(url, { child, output }) {
  const answers = () =>
    fetch(url).then(
      ({ ok }) => ok,
      () => false,
    );
  await until(() => child.exitCode !== null || answers(), 120_000);
  expect(child.exitCode, output.stdout + output.stderr).to.equal(null);
}
