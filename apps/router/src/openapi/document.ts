import { decodeRequest, exampleRequest, type Signature, signatureOf } from '@slipway/inference';
import { spellNested } from '@slipway/inference/nested';
import type { Call, ModelAddress } from '../serving/contract.ts';
import { schemasOf } from './schemas.ts';

export interface Operation {
  id: string;
  method: 'get' | 'post';
  path: string;
  summary: string;
  /** These two name schemas. */
  takes?: string;
  gives: string;
  streams?: boolean;
  example?: unknown;
}

/** What both the OpenAPI document and the page are made from. */
export interface Description {
  name: string;
  revision: number;
  url: string;
  public: boolean;
  signature: Signature;
  operations: Operation[];
}

function asSeldon(example: string): object {
  const lists = decodeRequest(example).inputs.map((tensor) => [tensor.name, JSON.parse(spellNested(tensor))]);
  return lists.length === 1 ? { data: { ndarray: lists[0]?.[1] } } : { jsonData: Object.fromEntries(lists) };
}

export async function describeModel(call: Call, { project, version }: ModelAddress, url: string): Promise<Description> {
  const metadata = await call.metadata();
  const { name, endpoint } = call.deployment;
  const { revision, traits } = call.target;
  const model = `/serve/${project}/v2/models/${name}${version ? `/versions/${revision}` : ''}`;
  const example = exampleRequest(metadata);
  const tensors = {
    takes: 'InferRequest',
    gives: 'InferResponse',
    example: example ? JSON.parse(example) : undefined,
  };
  const prompt = { takes: 'GenerateRequest', gives: 'GenerateResponse', example: { text_input: 'Once upon a time' } };
  const seldon = { takes: 'SeldonMessage', gives: 'SeldonMessage', example: example ? asSeldon(example) : undefined };
  const chat = {
    takes: 'Object',
    gives: 'Object',
    example: { model: name, messages: [{ role: 'user', content: 'Hello' }] },
  };
  const post = (id: string, summary: string, rest: Pick<Operation, 'gives'> & Partial<Operation>): Operation => ({
    id,
    method: 'post',
    path: `${model}/${id}`,
    summary,
    ...rest,
  });
  const get = (id: string, summary: string, path = `${model}/${id}`): Operation => ({
    id,
    method: 'get',
    path,
    summary,
    gives: 'Object',
  });

  const operations = [post('infer', 'Predict', tensors)];
  if (traits.generate || traits.protocol === 'openai') {
    operations.push(
      post('generate', 'Generate text', prompt),
      post('generate_stream', 'Generate text, piece by piece', { ...prompt, streams: true }),
    );
  }
  if (traits.streams) operations.push(post('infer_stream', 'Predict, piece by piece', { ...tensors, streams: true }));
  if (traits.protocol === 'openai') {
    operations.push(
      post('chat', "Chat, as in OpenAI's API", { ...chat, path: `/serve/${project}/v1/chat/completions` }),
    );
  }
  operations.push(
    post('predictions', "Predict, as in Seldon's v1", {
      ...seldon,
      path: `/seldon/${project}/${name}/api/v1.0/predictions`,
    }),
    get('metadata', 'Inputs, outputs and versions', model),
    get('config', "The configuration, in Triton's terms"),
    get('ready', 'Whether it can answer now'),
  );
  return { name, revision, url, public: endpoint.public, signature: signatureOf(metadata), operations };
}

function content(type: string, schema: string, example?: unknown): object {
  return { [type]: { schema: { $ref: `#/components/schemas/${schema}` }, example } };
}

function pathItem({ id, method, summary, takes, gives, streams, example }: Operation): object {
  const failure = id === 'predictions' || id === 'chat' ? 'Object' : 'Error';
  const success = streams
    ? {
        description: `Server-sent events, each with one ${gives} or an Error.`,
        content: { 'text/event-stream': { schema: { type: 'string' } } },
      }
    : { description: 'Success.', content: id === 'ready' ? undefined : content('application/json', gives) };
  const responses = {
    200: success,
    default: { description: 'A failure, with its cause.', content: content('application/json', failure) },
  };
  const requestBody = takes && { required: true, content: content('application/json', takes, example) };
  return { [method]: { operationId: id, summary, requestBody, responses } };
}

export function openApiDocument(description: Description): object {
  const { name, revision, url, signature, operations } = description;
  return {
    openapi: '3.1.0',
    info: { title: name, version: String(revision) },
    servers: [{ url }],
    security: description.public ? [] : [{ bearer: [] }, { basic: [] }],
    paths: Object.fromEntries(operations.map((operation) => [operation.path, pathItem(operation)])),
    components: {
      schemas: schemasOf(signature),
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' }, basic: { type: 'http', scheme: 'basic' } },
    },
  };
}
