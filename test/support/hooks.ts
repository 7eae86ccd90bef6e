import { diagnostics$, flush } from "rxlog";
import sinon from "sinon";
import { cleanUps, heard } from "./index.js";

diagnostics$.subscribe((diagnostic) => heard.push(diagnostic));

export const mochaHooks = {
  async afterEach() {
    sinon.restore();
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    await flush({ timeout: 8000 });
    heard.length = 0;
  },
};
