import { once } from 'node:events';
import { MARK_VARIABLE, ProcessTree, processTable } from '@slipway/compute/processes/tree';
import { ensureEnvironment, type ReadyEnvironment } from '@slipway/compute/python';
import { isOnHost, NO_GPUS, type RunnerSettings } from '@slipway/compute/runner-settings';
import type { Variables } from '@slipway/compute/variables';
import type { AgentPlan, RunnerPlan } from '@slipway/specs';
import { type Command, exitCodeOf, expand, lastWords, serverOutcome, startCommand, taskOutcome } from './command.ts';
import { writeExitReport } from './exit-report.ts';
import { Failure, failingAs, type Outcome, outcomeOf } from './failure.ts';
import { type Folders, foldersOf, makeEmpty } from './folders.ts';
import { Gateway } from './gateway.ts';
import { guardMemory, guardPreparation, guardReadiness, guardTime } from './limits.ts';
import { Log } from './logs/log.ts';
import type { ModelAgent } from './models/agent.ts';
import { saveOutputs } from './outputs.ts';
import { announcePresence, LOOPBACK, type Presence } from './presence.ts';
import { reportUse } from './sampler.ts';
import { stage } from './stage.ts';
import { trustVariables } from './trust.ts';
import { type Address, argumentsFor, variablesFor } from './variables.ts';
import { prepareVolumes, volumeFoldersOf } from './volumes.ts';

/** How long the command gets between SIGTERM and SIGKILL, and how long a gateway that is away is waited for. */
export const ORDERLY = { graceMs: 10_000, patienceMs: 30_000 };
export const HURRIED = { graceMs: 2000, patienceMs: 500 };

const DEFAULT_PORT = 8080;

/** Takes one task, or one replica of a service, from its plan to its exit report. */
export class Runner {
  readonly #settings: RunnerSettings;
  readonly #folders: Folders;
  readonly #gateway: Gateway;
  readonly #log: Log;
  readonly #tree: ProcessTree;
  /** Aborted with the Failure that ends the run early. The first one counts. */
  readonly #ending = new AbortController();
  readonly #stopping = Promise.withResolvers<void>();
  #graceMs = ORDERLY.graceMs;
  #presence: Presence | null = null;
  #agent: ModelAgent | null = null;
  #wasReady = false;
  #isTreeGone = false;
  #sampling: Promise<void> | undefined;

  constructor(settings: RunnerSettings, mark: string) {
    this.#settings = settings;
    this.#folders = foldersOf(settings);
    this.#gateway = new Gateway(
      settings,
      (failure) => this.#ending.abort(failure),
      (cause) => this.#log.note(`A file is held up, and is tried again for an hour. ${cause}`),
    );
    this.#log = new Log(this.#gateway, this.#folders.spool, settings.replica ?? null);
    process.env[MARK_VARIABLE] = mark;
    this.#tree = new ProcessTree(mark);
    this.#tree.noteElders();
  }

  stop({ graceMs, patienceMs }: typeof ORDERLY): void {
    this.#graceMs = Math.min(this.#graceMs, graceMs);
    this.#gateway.limitPatience(patienceMs);
    this.#ending.abort(new Failure('INTERRUPTED', 'It was stopped.'));
    this.#stopping.resolve();
  }

  async run(): Promise<Outcome> {
    const outcome = await this.#execute().catch(async (error: unknown) => {
      this.#ending.abort(error);
      await this.#tree.kill();
      return outcomeOf(this.#ending.signal.reason);
    });
    // Before the last logs, so that the result is known even if the runner is killed while it waits for the gateway.
    this.#report(outcome);
    if (outcome.reason !== 'COMPLETED') this.#log.note(outcome.message.split('\n', 1).join());
    await this.#agent?.close(outcome);
    await Promise.all([this.#log.close(), this.#sampling]);
    return outcome;
  }

  /** After `run`: shows that it is done, if nothing is left of it, so that this process is fit for another. */
  retire(): boolean {
    if (!this.#presence || !this.#isTreeGone || this.#ending.signal.aborted || this.#settings.replica) return false;
    this.#presence.leave();
    return true;
  }

  #report(outcome: Outcome): void {
    try {
      writeExitReport(this.#settings.exitFile, { ...outcome, message: this.#log.mask(outcome.message) });
    } catch (error) {
      this.#log.note(`The result could not be recorded: ${String(error)}`);
    }
  }

  async #execute(): Promise<Outcome> {
    const settings = this.#settings;
    const folders = this.#folders;
    const { signal } = this.#ending;
    await failingAs('STAGING_FAILED', 'Its folders could not be made: ', async () => makeEmpty(folders));
    if (settings.statusFile) this.#presence = await announcePresence(settings.statusFile);
    void this.#stopping.promise.then(() => this.#presence?.beat());

    const plan = await failingAs('STAGING_FAILED', 'It could not be prepared: ', () => this.#gateway.plan(signal));
    this.#log.hide(plan.masked);
    if (settings.gpus === NO_GPUS) this.#log.note('Its instance type has a GPU, but this machine has none.');
    for (const line of plan.notes) this.#log.note(line);
    await failingAs('STAGING_FAILED', 'Its volumes could not be prepared: ', () =>
      prepareVolumes(plan, settings, (line) => this.#log.note(line)),
    );
    const trust = trustVariables(settings);
    const environment = await this.#prepare(plan, trust);
    await this.#gateway.started(signal);
    signal.throwIfAborted();

    const address = { host: settings.host ?? LOOPBACK, port: settings.port ?? this.#presence?.port ?? DEFAULT_PORT };
    if (plan.agent) this.#agent = await this.#startAgent(plan.agent, address);
    const surroundings = { settings, folders, address: this.#agent?.address ?? address, environment, trust };
    const variables = { ...this.#agent?.variables, ...variablesFor(plan, surroundings) };
    const argv = expand(argumentsFor(plan, surroundings), isOnHost(settings));
    const command = await startCommand(argv, folders, variables, this.#log);
    this.#tree.addSession(command.pid);
    const outcome = await this.#supervise(command, plan, address);
    return plan.type === 'task' ? this.#keepOutputs(outcome) : outcome;
  }

  async #prepare(plan: RunnerPlan, trust: Variables): Promise<ReadyEnvironment | null> {
    const folders = { ...this.#folders, ...volumeFoldersOf(this.#settings) };
    const staged = stage(plan, folders, this.#gateway, this.#ending.signal);
    const prepared = Promise.all([this.#buildEnvironment(plan, trust, staged), staged]);
    const guarding = new AbortController();
    const guards = plan.readiness ? [guardPreparation(plan.readiness.timeoutSeconds, guarding.signal)] : [];
    const [environment] = await Promise.race([prepared, ...guards]).finally(() => guarding.abort());
    return environment;
  }

  async #buildEnvironment(plan: RunnerPlan, trust: Variables, staged: Promise<void>): Promise<ReadyEnvironment | null> {
    const { environment } = plan;
    const { cacheFolder, pythonIndex } = this.#settings;
    const env = { ...process.env, ...trust, ...(pythonIndex && { UV_DEFAULT_INDEX: pythonIndex }) };
    const common = { signal: this.#ending.signal, log: (line: string) => this.#log.note(line) };
    const options = cacheFolder ? { ...common, cacheFolder, env } : null;
    const follows = environment?.follows;
    if (!follows)
      return (
        environment && options && failingAs('ENVIRONMENT_BUILD', '', () => ensureEnvironment(environment, options))
      );
    const [{ followModel }] = await Promise.all([import('./environment/follow.ts'), staged]);
    const place = { modelFolder: this.#folders.model, isOnHost: isOnHost(this.#settings), gateway: this.#gateway };
    return failingAs('ENVIRONMENT_BUILD', '', () =>
      followModel(plan, environment, follows, { ...common, ...place, options }),
    );
  }

  async #startAgent(plan: AgentPlan, address: Address): Promise<ModelAgent> {
    const { startAgent } = await import('./models/agent.ts');
    const folders = { folder: this.#settings.folder, repository: this.#folders.model };
    return startAgent(plan, { address, ...folders, gateway: this.#gateway, tree: this.#tree, log: this.#log });
  }

  #startGuards(plan: RunnerPlan, { host, port }: Address, signal: AbortSignal): Promise<never>[] {
    const { memoryBytes } = this.#settings;
    const origin = `http://${host === '0.0.0.0' ? LOOPBACK : host}:${port}`;
    const onReadiness = (ready: boolean): void => {
      this.#wasReady ||= ready;
      if (ready) this.#agent?.begin();
      this.#presence?.update({ origin: ready ? origin : null });
      this.#log.note(ready ? 'The server is ready.' : 'The server has stopped answering its readiness probe.');
    };
    return [
      ...(memoryBytes ? [guardMemory(this.#tree, memoryBytes, signal)] : []),
      ...(plan.timeoutSeconds ? [guardTime(plan.timeoutSeconds, signal)] : []),
      ...(plan.readiness ? [guardReadiness(origin, plan.readiness, onReadiness, signal)] : []),
    ];
  }

  /** Resolves when the command and all that it started are gone. */
  async #supervise(command: Command, plan: RunnerPlan, address: Address): Promise<Outcome> {
    const { signal } = this.#ending;
    const guarding = new AbortController();
    // A command that has ended already has no start time to be known by.
    this.#presence?.update({ command: { pid: command.pid, started: processTable.find(command.pid)?.started ?? '' } });
    for (const guard of this.#startGuards(plan, address, guarding.signal)) {
      guard.catch((error: unknown) => guarding.signal.aborted || this.#ending.abort(error));
    }
    this.#sampling = reportUse(
      this.#tree,
      this.#gateway,
      { ...this.#settings, hasGpu: plan.gpus > 0 },
      guarding.signal,
    );
    const ownExit = signal.aborted
      ? null
      : await Promise.race([command.exited, once(signal, 'abort').then(() => null)]);
    guarding.abort();
    if (this.#wasReady) this.#presence?.update({ origin: null });

    const askedAt = performance.now();
    this.#isTreeGone = await this.#tree.end(() => performance.now() - askedAt < this.#graceMs);
    const last = await command.drain();
    const exit = await command.exited;
    // A machine that shuts down signals the command and the runner together, in any order.
    if (ownExit && !(signal.aborted && ownExit.signal)) {
      return plan.type === 'task' ? taskOutcome(exit, last) : serverOutcome(exit, last, this.#wasReady);
    }
    const { reason, message } = outcomeOf(signal.reason);
    return {
      reason,
      message: message + (reason === 'READY_TIMEOUT' ? lastWords(last) : ''),
      exitCode: exitCodeOf(exit),
    };
  }

  async #keepOutputs(outcome: Outcome): Promise<Outcome> {
    // A failure stands whatever becomes of the outputs. A success does not count without them.
    if (outcome.reason !== 'COMPLETED') this.#report(outcome);
    try {
      await failingAs('OUTPUTS_FAILED', 'Not every output could be saved: ', () =>
        saveOutputs(this.#folders.outputs, this.#gateway, this.#log),
      );
      return outcome;
    } catch (error) {
      if (outcome.reason === 'COMPLETED') return { ...outcomeOf(error), exitCode: 0 };
      this.#log.note(outcomeOf(error).message);
      return outcome;
    }
  }
}
