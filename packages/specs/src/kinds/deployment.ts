import { z } from 'zod';
import { type Operation, operationFields } from './deployment-operation.ts';
import { serverFields } from './deployment-server.ts';

const fieldsSchema = z.strictObject({ ...serverFields, ...operationFields });

export type DeploymentSpec = z.infer<typeof fieldsSchema>;
export type RevisionSpec = Omit<DeploymentSpec, keyof Operation>;

type Conflict = [field: keyof DeploymentSpec, problem: string];

function* conflictsIn(spec: DeploymentSpec): Generator<Conflict> {
  const { modelUri, container, shared, server, strategy, replicas } = spec;
  const given = (...fields: (keyof DeploymentSpec)[]) => fields.filter((field) => spec[field] !== undefined);
  if (!modelUri && !container && !shared) yield ['modelUri', 'is required, unless container or shared is given.'];
  if (!modelUri && spec.modelSecret) yield ['modelSecret', 'needs a modelUri.'];
  if (container) {
    for (const field of given('runtime', 'requirements', 'shared', 'server'))
      yield [field, 'cannot go with container. Remove one of the two.'];
  }
  if (shared) {
    for (const field of given('modelUri', 'server'))
      yield [field, 'cannot go with shared. Deploy each model by itself, and name this one as its server.'];
    if (!spec.runtime) yield ['runtime', 'is required for a shared server.'];
    if (strategy === 'canary' || strategy === 'shadow') yield ['strategy', `${strategy} is not for a shared server.`];
  }
  if (server) {
    const isScaled = replicas.min !== 1 || (replicas.max ?? 1) !== 1;
    const own = [...given('requirements', 'volumes'), ...(isScaled ? ['replicas' as const] : [])];
    for (const field of Object.keys(spec.env).length > 0 ? [...own, 'env' as const] : own)
      yield [field, `is up to the shared server. Set it on "${server}".`];
  }
  for (const field of given('canary', 'shadow')) {
    if (strategy !== field) yield [field, `needs "strategy: ${field}".`];
  }
}

export const deploymentSpecSchema = fieldsSchema.superRefine((spec, context) => {
  for (const [field, message] of conflictsIn(spec)) context.addIssue({ code: 'custom', path: [field], message });
});

export function splitSpec(spec: DeploymentSpec): { revision: RevisionSpec; operation: Operation } {
  const { replicas, endpoint, strategy, canary, shadow, followAlias, ...revision } = spec;
  return {
    // False and absent are one spec, so that neither makes a revision of the other.
    revision: followAlias ? { ...revision, followAlias } : revision,
    operation: { replicas, endpoint, strategy, ...(canary && { canary }), ...(shadow && { shadow }) },
  };
}
