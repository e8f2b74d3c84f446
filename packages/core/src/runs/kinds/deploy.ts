/** A step that applies a deployment, and lasts until that is ready. Stopping the step leaves the deployment as it is. */
import { deploymentSpecSchema, nameSchema, validate } from '@slipway/specs';
import { fillText } from '@slipway/specs/pipelines';
import { applyDeployment } from '../../deployments/deployments.ts';
import { findRollback } from '../../deployments/history.ts';
import { lockDeployment } from '../../deployments/lock.ts';
import { locateModel, storedModel } from '../../model-sources/locate.ts';
import type { Ending } from '../finish.ts';
import type { RunPass } from '../pass.ts';
import type { StepDriver, Waiting } from './kind.ts';

async function standingOf({ db }: RunPass, awaits: string, revision: number): Promise<Ending | Waiting> {
  // Locked, so that a change which commits meanwhile finds this step waiting.
  const deployment = await lockDeployment(db, awaits);
  const failed = (message: string): Ending => ({ state: 'FAILED', reason: 'DEPLOYMENT_FAILED', message });
  if (!deployment) return failed('The deployment was deleted before it was ready.');
  const { name, state, stopped, message } = deployment;
  if (deployment.revision !== revision) {
    const rollback = await findRollback(db, deployment);
    return failed(
      `The deployment "${name}" ${rollback ? `did not keep it. ${rollback}` : 'was changed again before it was ready.'}`,
    );
  }
  if (stopped || state === 'FAILED')
    return failed(`The deployment "${name}" ${stopped ? 'was stopped.' : `failed. ${message}`}`);
  if (state === 'READY' || state === 'IDLE')
    return { state: 'SUCCEEDED', message: `The deployment "${name}" serves revision ${revision}.` };
  return { awaits, message: `Waiting for the deployment "${name}" to be ready. ${message ?? ''}`.trim() };
}

export const deploy: StepDriver = {
  async prepare(pass, { step, plan }, scope) {
    const filled = JSON.parse(JSON.stringify(plan.spec.deploy), (key, value: unknown) =>
      typeof value === 'string' ? fillText(value, scope, `deploy.${key}`) : value,
    ) as unknown;
    const { name, ...spec } = validate(deploymentSpecSchema.extend({ name: nameSchema }), filled, 'deploy');
    const { user, project } = await pass.owner();
    await locateModel(user, project, spec);
    const files = await storedModel(pass.db, project.id, spec.modelUri);
    return {
      parts: { deploy: filled, model: files && [files.tree.digest, files.modelVersionId] },
      async start() {
        const { id } = await applyDeployment(user, project.name, name, spec);
        const { revision } = await pass.db.deployment.findUniqueOrThrow({ where: { id } });
        await pass.db.stepOutput.create({
          data: { stepId: step.id, name: 'revision', isFolder: false, json: String(revision) },
        });
        return standingOf(pass, id, revision);
      },
    };
  },
  async follow(pass, { step }, stop) {
    const { json } = await pass.db.stepOutput.findFirstOrThrow({ where: { stepId: step.id } });
    return stop ?? standingOf(pass, step.awaits ?? '', Number(json));
  },
};
