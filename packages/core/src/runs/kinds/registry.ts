/** Steps that change the model registry. Each is done at once, unless it has to wait for an alias's approval. */
import { badInput, validate } from '@slipway/specs';
import { fillText } from '@slipway/specs/pipelines';
import { z } from 'zod';
import type { UserChange } from '../../change.ts';
import { closeRequests, describeRequest, setModelAlias } from '../../models/aliases.ts';
import { registerModelVersion } from '../../models/versions.ts';
import { inputParts } from '../fingerprint.ts';
import type { Ending } from '../finish.ts';
import { resolveSource } from '../inputs.ts';
import type { RunPass } from '../pass.ts';
import type { StepDriver, Waiting } from './kind.ts';

/**
 * A step never has an admin's say over protected aliases, even in an admin's run: any member may change the pipeline
 * that an admin's trigger starts.
 */
async function asMember(pass: RunPass): Promise<{ user: UserChange; project: string }> {
  const { user, project } = await pass.owner();
  return { user: { ...user, actor: { ...user.actor, limits: { scopes: ['write'], project } } }, project: project.name };
}

async function standingOf(pass: RunPass, stepId: string, stop: Ending | null = null): Promise<Ending | Waiting> {
  const requests = await pass.db.aliasMove.findMany({
    where: { stepId },
    include: { model: true },
    orderBy: { alias: 'asc' },
  });
  const [first] = requests;
  const pending = requests.find(({ state }) => state === 'PENDING');
  const refused = requests.find(({ state }) => state === 'REJECTED' || state === 'WITHDRAWN');
  if (!first)
    return stop ?? { state: 'FAILED', reason: 'REJECTED', message: 'The model was deleted before a decision.' };
  if (pending && !refused && !stop)
    return { reason: 'ALIAS_APPROVAL', message: describeRequest(pending.model.name, pending) };

  if (pending) {
    await closeRequests(pass.change, { stepId }, { state: 'WITHDRAWN', comment: 'The step that asked has ended.' });
    pass.change.announce({ kind: 'MODEL', projectId: pass.run.projectId, id: null });
  }
  const uriOf = ({ model, alias }: typeof first): string => `models:/${model.name}@${alias}`;
  if (refused) {
    const { state, decidedBy, comment } = refused;
    const message = `The move of ${uriOf(refused)} was ${state.toLowerCase()}${decidedBy ? ` by ${decidedBy}` : ''}. ${comment ?? ''}`;
    return { state: 'FAILED', reason: 'REJECTED', message: message.trim() };
  }
  if (pending && stop) return stop;
  return {
    state: 'SUCCEEDED',
    message: requests.map((move) => `${uriOf(move)} is now version ${move.toVersion}.`).join(' '),
  };
}

const follow: StepDriver['follow'] = (pass, { step }, stop) => standingOf(pass, step.id, stop);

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
        const { user, project } = await asMember(pass);
        const { version, requests } = await registerModelVersion(
          user,
          project,
          { ...request, uri: files.uri },
          step.id,
        );
        const uri = `models:/${request.model}/${version}`;
        await pass.db.stepOutput.createMany({
          data: Object.entries({ version, uri }).map(([name, value]) => ({
            stepId: step.id,
            name,
            isFolder: false,
            json: JSON.stringify(value),
          })),
        });
        return requests.length > 0 ? standingOf(pass, step.id) : { state: 'SUCCEEDED', message: `Registered ${uri}.` };
      },
    };
  },
  follow,
};

export const setAlias: StepDriver = {
  async prepare(pass, { step, plan }, scope) {
    const fill = (field: 'model' | 'alias' | 'version'): string =>
      fillText(String(plan.spec.setAlias?.[field]), scope, `setAlias.${field}`);
    const [model, alias] = [fill('model'), fill('alias')];
    const version = validate(z.int32().min(1), Number(fill('version')), 'setAlias.version');
    return {
      parts: { setAlias: [model, alias, version] },
      async start() {
        const { user, project } = await asMember(pass);
        const { request } = await setModelAlias(user, { project, model, alias, stepId: step.id }, version);
        if (request) return standingOf(pass, step.id);
        return { state: 'SUCCEEDED', message: `models:/${model}@${alias} is now version ${version}.` };
      },
    };
  },
  follow,
};
