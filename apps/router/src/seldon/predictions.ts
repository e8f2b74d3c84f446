import { signatureOf } from '@slipway/inference';
import { wrong } from '@slipway/inference/fields';
import { isRawNumber } from '@slipway/inference/json';
import { replyToSeldon, requestFromSeldon } from '@slipway/inference/seldon/callers';
import { checkMessage, metaOf, type SeldonMessage } from '@slipway/inference/seldon/message';
import { metricsOf, readSeldonReply } from '@slipway/inference/seldon/servers';
import { badInput } from '@slipway/specs';
import { successOf } from '../backends/replies.ts';
import type { Call } from '../serving/contract.ts';

async function ask(call: Call, path: string, message: SeldonMessage, repeatable: boolean): Promise<SeldonMessage> {
  const body = JSON.stringify(message);
  const reply = await call.send(() => ({ method: 'POST', path, body }), { repeatable });
  const answer = readSeldonReply(successOf(reply, call.deployment.name));
  call.recordMetrics(metricsOf(answer));
  return answer;
}

/** The reply's JSON. A server that speaks Seldon's protocol gets the message as it is. */
export async function predict(call: Call, message: SeldonMessage): Promise<string> {
  const meta = metaOf(message);
  const puid = meta.puid || call.id;
  if (typeof puid !== 'string') throw wrong('meta.puid', 'text', puid);
  if ((await call.choose()).traits.protocol !== 'seldon') {
    const request = requestFromSeldon(message, signatureOf(await call.metadata()).inputs);
    return replyToSeldon(await call.infer({ ...request, id: puid }), message, { puid });
  }
  checkMessage(message);
  // With a puid in it, no message would be found in the cache again.
  const sent = { ...message, meta: { ...meta, puid: call.deployment.endpoint.cache ? undefined : puid } };
  const answer = await ask(call, '/predict', sent, true);
  return JSON.stringify({ ...answer, meta: { ...metaOf(answer), puid } });
}

/** Only a server that speaks Seldon's protocol can learn from feedback, but it is counted for every model. */
export async function sendFeedback(call: Call, feedback: SeldonMessage): Promise<string> {
  if (!['request', 'response', 'reward', 'truth'].some((key) => key in feedback)) {
    throw badInput('body', 'has none of request, response, reward and truth. Send an object like {"reward": 1}.');
  }
  const reward = isRawNumber(feedback.reward) ? Number(feedback.reward.rawJSON) : (feedback.reward ?? 0);
  if (typeof reward !== 'number') throw wrong('reward', 'a number', reward);
  const learns = (await call.choose()).traits.protocol === 'seldon';
  const answer = learns ? await ask(call, '/send-feedback', feedback, false) : { meta: {} };
  call.recordMetrics([
    { key: 'feedback', type: 'COUNTER', value: 1 },
    { key: reward < 0 ? 'feedback_penalty' : 'feedback_reward', type: 'COUNTER', value: Math.abs(reward) },
  ]);
  return JSON.stringify(answer);
}
