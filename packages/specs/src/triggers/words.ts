import { formatSeconds, toSeconds } from '../units.ts';
import { scheduleInWords } from './schedule.ts';
import { type EventSpec, type TriggerSpec, triggerDefaults } from './spec.ts';

const endings = { SUCCEEDED: 'succeeds', FAILED: 'fails', CANCELLED: 'is cancelled' };

function eventInWords({ runEnded, modelVersion, aliasMoved }: EventSpec): string {
  if (runEnded)
    return `When a run of ${runEnded.pipeline} ${runEnded.states.map((state) => endings[state]).join(' or ')}`;
  if (modelVersion) return `When the model ${modelVersion.model} gets a version`;
  return aliasMoved ? `When ${aliasMoved.model}@${aliasMoved.alias} moves` : 'When its webhook is called';
}

export function timingInWords(spec: TriggerSpec): string {
  const { rerun, event } = spec;
  if (rerun) return `${rerun.mode === 'resume' ? 'Resumes' : 'Restarts'} ${rerun.runs.length} that ended`;
  return event ? eventInWords(event) : scheduleInWords(spec);
}

export function pacingInWords({ maxConcurrency, batchSize, wait = 0 }: TriggerSpec): string {
  if (maxConcurrency === undefined && batchSize) return `${batchSize} every ${formatSeconds(toSeconds(wait))}`;
  return `${maxConcurrency ?? triggerDefaults.maxConcurrency} at a time`;
}
