// The engine as the Python package runs it: a JSON line for each message, on standard input and output.
import { Console } from 'node:console';
import { createInterface } from 'node:readline';
import { Worker } from 'node:worker_threads';
import { createServer, type Inbound } from './server.js';

/** How long a call may take to reach a safe point, once the client has hung up. */
const GRACE_MS = 5000;

// What a user's strategy prints must not get among the messages.
const write = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);
globalThis.console = new Console(process.stderr);
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

// A thread of its own, since the main one may be deep in a solver or a strategy's endless loop when the client dies.
const watchdog = `
  const { parent, client, grace } = require('node:worker_threads').workerData;
  const timer = setInterval(() => {
    try {
      if (process.ppid === parent && process.kill(client, 0)) return;
    } catch {}
    clearInterval(timer);
    setTimeout(() => process.kill(process.pid, 'SIGKILL'), grace);
  }, 500);`;
const workerData = { parent: process.ppid, client: Number(process.argv[2] ?? process.ppid), grace: 1000 };
new Worker(watchdog, { eval: true, execArgv: [], workerData }).unref();

const server = createServer((message) => write(`${JSON.stringify(message)}\n`));
createInterface({ input: process.stdin })
  .on('line', (line) => server.receive(JSON.parse(line) as Inbound))
  .on('close', () => {
    setTimeout(() => process.exit(1), GRACE_MS);
    void server.stop().then(() => process.exit(0));
  });
