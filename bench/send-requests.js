// Sends so many requests to a server of the benchmark, over 16 connections.
import { once } from "node:events";
import { Agent, get } from "node:http";

const [address, count] = process.argv.slice(2);
const agent = new Agent({ keepAlive: true });
let sent = 0;

async function send() {
  while (sent < Number(count)) {
    const [response] = await once(get(`${address}/api/orders/${sent++}`, { agent }), "response");
    await once(response.resume(), "end");
  }
}

await Promise.all(Array.from({ length: 16 }, send));
agent.destroy();
