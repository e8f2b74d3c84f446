import { writeFileSync } from 'node:fs';
import type { ExitReport } from '@slipway/specs';
import type { Outcome } from './failure.ts';

/** All that Kubernetes keeps of a termination message. */
const MAX_BYTES = 4096;

/** A long message loses its middle: it starts with what failed and ends with the program's own error. */
export function encodeExitReport(report: ExitReport): string {
  const { message } = report;
  let json = JSON.stringify(report);
  for (let kept = Math.min(message.length, MAX_BYTES); Buffer.byteLength(json) > MAX_BYTES; ) {
    kept = Math.floor(kept * 0.9);
    const shorter = `${message.slice(0, kept / 4)} … ${message.slice((-kept * 3) / 4)}`;
    json = JSON.stringify({ ...report, message: shorter.toWellFormed() });
  }
  return json;
}

export function writeExitReport(file: string, outcome: Outcome): void {
  writeFileSync(file, encodeExitReport({ ...outcome, finishedAt: new Date().toISOString() }));
}
