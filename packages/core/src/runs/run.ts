import type { Run, Step, StepState } from '@slipway/db';
import type { Env } from '@slipway/specs';
import type { PipelineSpec, StepSpec } from '@slipway/specs/pipelines';

/** A run without its spec, whose size grows with its graph. */
export type RunHead = Omit<Run, 'spec'>;
export const WITHOUT_SPEC = { spec: true } as const;

export type RunTerms = Pick<PipelineSpec, 'params' | 'outputs' | 'exitTimeout' | 'notifications'> & {
  /** It was asked to skip steps, so its success is not that of the whole pipeline. */
  isPartial?: boolean;
};

export interface Input {
  uri: string;
  treeId: string;
  digest: string;
  isFolder: boolean;
  modelVersionId: string | null;
  /** As a mount's. */
  originId?: string | null;
}

/** All that a step needs to know of the graph. */
export interface StepPlan {
  spec: StepSpec;
  parents: string[];
  /** Those of its parents whose outputs it takes. */
  suppliers: string[];
  /** Those that wait for it. */
  children: string[];
  /** It lies before the step that its run resumes from, so new code alone does not make it execute. */
  keepsCode: boolean;
  /** Once a fan-out has begun: the inputs that are the same for all of its items. Null for one that is absent. */
  sharedInputs?: Record<string, Input | null>;
}

/** The index of a step that is not an item. */
export const WHOLE = -1;
export const OPEN_STATES: StepState[] = ['PENDING', 'RUNNING'];
/** As a step's `dueAt`, which no machine's clock takes for the future. */
export const AT_ONCE = new Date(0);

export const termsOf = ({ terms }: RunHead): RunTerms => terms as unknown as RunTerms;
export const envOf = ({ env }: RunHead): Env => env as Env;
export const planOf = ({ plan }: Pick<Step, 'plan'>): StepPlan => plan as unknown as StepPlan;
export const labelOf = ({ name, index }: Pick<Step, 'name' | 'index'>): string =>
  index === WHOLE ? name : `${name}[${index}]`;
export const stepKey = (runId: string, name: string, index = WHOLE) => ({ runId_name_index: { runId, name, index } });
export const after = (start: Date, seconds: number): Date | null =>
  seconds > 0 ? new Date(start.getTime() + seconds * 1000) : null;
