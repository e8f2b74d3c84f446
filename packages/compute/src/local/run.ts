import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type ExitReport, exitReportSchema } from '@slipway/specs/protocols/runner';
import type { ProcessId } from '../processes/table.ts';
import { isAlive, ProcessTree, sendSignal } from '../processes/tree.ts';
import type { RunnerStatus } from '../runner-settings.ts';
import { claimState, readState } from '../state-files.ts';

/** What a replica carries from one run to the next. */
export interface History {
  restarts: number;
  /** Crashes in a row, each soon after its start. */
  streak: number;
  lastExit: ExitReport | null;
}

export interface RunRecord extends History {
  group: string;
  runner: ProcessId;
  mark: string;
  startedAt: number;
  /** The UUIDs of those that it was given. */
  gpus: string[];
}

/** The files of a run, named `<slot>.<generation>.<part>`. */
export const RUN_PARTS = ['record', 'status', 'exit', 'stop', 'ended', 'stderr', 'files'] as const;
type Part = (typeof RUN_PARTS)[number];

/** A runner's work on a task, or on a replica between two restarts. All that it knows is on disk. */
export class Run {
  readonly folder: string;
  /** `task`, or a replica's number. */
  readonly slot: string;
  readonly generation: number;

  constructor(folder: string, slot: string, generation: number) {
    this.folder = folder;
    this.slot = slot;
    this.generation = generation;
  }

  path(part: Part): string {
    return join(this.folder, `${this.slot}.${this.generation}.${part}`);
  }

  record(): RunRecord | null {
    return readState(this.path('record'));
  }

  status(): RunnerStatus | null {
    return readState(this.path('status'));
  }

  wasAskedToStop(): boolean {
    return existsSync(this.path('stop'));
  }

  askToStop(signal: NodeJS.Signals): void {
    if (this.#isOver()) return;
    if (!this.wasAskedToStop()) claimState(this.path('stop'), signal);
    // Again, now that the file is there: a runner that has not seen it may be at another run.
    const runner = this.#isOver() ? undefined : this.record()?.runner;
    if (runner && isAlive(runner)) sendSignal(runner.pid, signal);
  }

  /** When a run that was asked to stop has been silent for too long. Null if it was not asked. */
  forceAt(graceMs: number): number | null {
    const changedAt = (part: Part): number => statSync(this.path(part), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const askedAt = changedAt('stop');
    return askedAt ? Math.max(askedAt, changedAt('status')) + graceMs : null;
  }

  /** Kills the runner and its tree. False if something survives. */
  async kill(): Promise<boolean> {
    const record = this.#isOver() ? null : this.record();
    if (!record) return true;
    const command = this.status()?.command;
    return new ProcessTree(record.mark, [record.runner, ...(command ? [command] : [])]).kill();
  }

  /** How it ended, or null while any of it runs. Ends what a dead or overdue runner left behind. */
  async settle(graceMs: number): Promise<ExitReport | null> {
    const ended = readState<ExitReport>(this.path('ended'));
    if (ended) return ended;
    const runner = this.record()?.runner;
    const overdue = Date.now() >= (this.forceAt(graceMs) ?? Number.POSITIVE_INFINITY);
    if ((runner && isAlive(runner) && !overdue && !this.#isOver()) || !(await this.kill())) return null;
    const exit = exitReportSchema.safeParse(readState(this.path('exit'))).data ?? this.#vanished();
    return claimState(this.path('ended'), exit) ? exit : (readState(this.path('ended')) ?? exit);
  }

  #isOver(): boolean {
    return this.status()?.isDone === true || existsSync(this.path('ended'));
  }

  #vanished(): ExitReport {
    const said = existsSync(this.path('stderr')) ? readFileSync(this.path('stderr'), 'utf8') : '';
    const error = /^\w*Error\b.*/m.exec(said)?.[0] ?? said.trim().split('\n').at(-1);
    const cause = error ? `failed: ${error.slice(0, 500)}` : 'was killed, or the machine restarted.';
    const message = this.wasAskedToStop() ? 'It was stopped.' : `Its runner ${cause}`;
    return { reason: 'INTERRUPTED', exitCode: null, message, finishedAt: new Date().toISOString() };
  }
}
