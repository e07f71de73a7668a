/** Z3 in a thread of its own, which can be waited for without `await` and ended when it overruns or grows. */
import { createRequire } from 'node:module';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { explainAddressSpace } from '../../base/address-space.js';
import { BingraphError } from '../../base/errors.js';

const START_MILLISECONDS = 60_000;
/** How long Z3 gets to notice that its time is up. */
const GRACE_MILLISECONDS = 250;
/** WebAssembly memory never shrinks, so a thread that holds more than this is replaced. */
const MAX_MEMORY = 512 * 2 ** 20;

interface Request {
  readonly script: string;
  readonly milliseconds: number;
}

interface Reply {
  readonly status: string;
  readonly model?: string;
  readonly memory?: number;
}

/** Text, because the bundle has no file for it. It replies once when it has started, and once to each request. */
const THREAD = `
const { workerData: { path, port, signal } } = require('node:worker_threads');
const reply = (message) => {
  port.postMessage(message);
  Atomics.add(signal, 0, 1);
  Atomics.notify(signal, 0);
};
const fail = (error) => reply({ status: String(error) });
process.on('uncaughtException', fail);
require(path).init().then(({ Z3 }) => {
  const context = Z3.mk_context_rc(Z3.mk_config());
  const keep = (tactic) => (Z3.tactic_inc_ref(context, tactic), tactic);
  const tactic = ['simplify', 'propagate-values', 'solve-eqs', 'simplify', 'smt']
    .map((name) => keep(Z3.mk_tactic(context, name)))
    .reduce((first, second) => keep(Z3.tactic_and_then(context, first, second)));
  port.on('message', async ({ script, milliseconds }) => {
    const limited = keep(Z3.tactic_try_for(context, tactic, milliseconds));
    const solver = Z3.mk_solver_from_tactic(context, limited);
    Z3.solver_inc_ref(context, solver);
    // Not eval_smtlib2_string, whose text is freed while another thread still reads it.
    Z3.solver_from_string(context, solver, script);
    const error = Z3.get_error_code(context);
    if (error) return fail('error: ' + Z3.get_error_msg(context, error));
    const status = ['unsat', 'unknown', 'sat'][(await Z3.solver_check(context, solver)) + 1];
    const model = status === 'sat' ? Z3.model_to_string(context, Z3.solver_get_model(context, solver)) : '';
    Z3.solver_dec_ref(context, solver);
    Z3.tactic_dec_ref(context, limited);
    reply({ status, model, memory: Number(Z3.get_estimated_alloc_size()) });
  });
  reply({ status: 'ready' });
}, fail);
`;

function locateZ3(): string {
  try {
    return createRequire(import.meta.url).resolve('z3-solver');
  } catch {
    throw new BingraphError(
      'checking paths needs the optional package z3-solver; install it beside bingraph with `npm install z3-solver`',
    );
  }
}

class SolverThread {
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly signal = new Int32Array(new SharedArrayBuffer(4));
  private replies = 0;
  private owesReply = false;
  private isSpent = false;

  constructor() {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    const workerData = { path: locateZ3(), port: port2, signal: this.signal };
    this.worker = new Worker(THREAD, { eval: true, execArgv: [], workerData, transferList: [port2] });
    // A thread that dies shows as one that does not reply.
    this.worker.on('error', () => {}).unref();
  }

  isReady(milliseconds: number): boolean {
    if (this.replies > 0) return true;
    const reply = this.receive(milliseconds);
    if (reply && reply.status !== 'ready')
      throw explainAddressSpace(new BingraphError(`z3-solver did not start (${reply.status}); install it again`));
    return reply !== undefined;
  }

  ask(request: Request, patience: number): Reply | undefined {
    this.port.postMessage(request);
    this.owesReply = true;
    return this.receive(patience);
  }

  /** Waits a little for a reply that came too late to be of use. False if the thread has to be replaced. */
  isUsable(patience: number): boolean {
    if (this.owesReply) this.receive(patience);
    return !this.owesReply && !this.isSpent;
  }

  end(): void {
    void this.worker.terminate();
  }

  private receive(milliseconds: number): Reply | undefined {
    if (Atomics.wait(this.signal, 0, this.replies, milliseconds) === 'timed-out') return undefined;
    this.replies++;
    const reply: Reply = receiveMessageOnPort(this.port)!.message;
    this.isSpent ||= this.owesReply && (reply.memory === undefined || reply.memory > MAX_MEMORY);
    this.owesReply = false;
    return reply;
  }
}

let thread: SolverThread | undefined;

function usableThread(patience: number): SolverThread {
  if (thread?.isUsable(patience)) return thread;
  thread?.end();
  thread = new SolverThread();
  return thread;
}

/** Waits until Z3 can answer, so that its start does not count against a search's time. */
export function startZ3(): void {
  if (!usableThread(GRACE_MILLISECONDS).isReady(START_MILLISECONDS))
    throw new BingraphError('z3-solver did not start; install it again');
}

/** The text of a model if the script can be satisfied. `deadline` is on the clock of `performance.now`. */
export function askZ3(script: string, limit: number, deadline: number): { model: string } | 'unsat' | 'unknown' {
  const left = () => Math.max(1, Math.ceil(deadline - performance.now()));
  const solver = usableThread(0);
  if (!solver.isReady(left())) return 'unknown';
  const milliseconds = Math.min(Math.ceil(limit), left());
  const reply = solver.ask({ script, milliseconds }, Math.min(milliseconds + GRACE_MILLISECONDS, left()));
  if (reply?.status === 'sat') return { model: reply.model! };
  if (reply?.status.startsWith('error: ')) throw new Error(`Z3 refused a question: ${reply.status}`);
  return reply?.status === 'unsat' ? 'unsat' : 'unknown';
}
