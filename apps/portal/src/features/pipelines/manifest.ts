import type { PipelineSpec, StepSpec } from '@slipway/specs/pipelines';

export const specIn = (manifest: unknown): Partial<PipelineSpec> => (manifest as { spec: Partial<PipelineSpec> }).spec;

export function stepSpecIn(manifest: unknown, name: string): StepSpec | undefined {
  const { steps = {}, onExit = {} } = specIn(manifest);
  return [steps, onExit].find((section) => Object.hasOwn(section, name))?.[name];
}
