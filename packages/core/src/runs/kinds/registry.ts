/** Steps that change the model registry. Each is done within the transaction that starts it. */
import { badInput, validate } from '@slipway/specs';
import { fillText } from '@slipway/specs/pipelines';
import { z } from 'zod';
import { registerModelVersion, setModelAlias } from '../../models/models.ts';
import { inputParts } from '../fingerprint.ts';
import { resolveSource } from '../inputs.ts';
import type { StepDriver } from './kind.ts';

const follow: StepDriver['follow'] = async () => ({ state: 'SUCCEEDED' });

export const registerModel: StepDriver = {
  async prepare(pass, { step, plan }, scope) {
    const { model: named = '', from = '', aliases = [], description } = plan.spec.registerModel ?? {};
    const fill = (text: string): string => fillText(text, scope, 'registerModel');
    const request = { model: fill(named), aliases: aliases.map(fill), description: description && fill(description) };
    const files = await resolveSource(pass, from, scope, 'registerModel.from');
    if (!files) throw badInput('registerModel.from', `${from} was not made, so there is nothing to register.`);
    return {
      parts: { registerModel: request, ...inputParts(new Map([['from', files]])) },
      async start() {
        const { user, project } = await pass.owner();
        const { version } = await registerModelVersion(user, project.name, { ...request, uri: files.uri });
        const uri = `models:/${request.model}/${version}`;
        await pass.db.stepOutput.createMany({
          data: Object.entries({ version, uri }).map(([name, value]) => ({
            stepId: step.id,
            name,
            isFolder: false,
            json: JSON.stringify(value),
          })),
        });
        return { state: 'SUCCEEDED', message: `Registered ${uri}.` };
      },
    };
  },
  follow,
};

export const setAlias: StepDriver = {
  async prepare(pass, { plan }, scope) {
    const fill = (field: 'model' | 'alias' | 'version'): string =>
      fillText(String(plan.spec.setAlias?.[field]), scope, `setAlias.${field}`);
    const [model, alias] = [fill('model'), fill('alias')];
    const version = validate(z.int32().min(1), Number(fill('version')), 'setAlias.version');
    return {
      parts: { setAlias: [model, alias, version] },
      async start() {
        const { user, project } = await pass.owner();
        await setModelAlias(user, { project: project.name, model, alias }, version);
        return { state: 'SUCCEEDED', message: `models:/${model}@${alias} is now version ${version}.` };
      },
    };
  },
  follow,
};
