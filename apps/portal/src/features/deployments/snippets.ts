/** Code that calls an endpoint, ready to be pasted. */
import { cliLine, shellQuote } from '../../lib/shell.ts';
import { oneLineJson, pythonLiteral, seldonMessage } from './json.ts';

export interface Target {
  project: string;
  name: string;
  /** The portal's own address. */
  origin: string;
  url: string;
  grpcAddress: string;
  grpcTls: boolean;
  isPublic: boolean;
  speaksOpenAi: boolean;
  /** An Open Inference Protocol request. */
  body: string;
}

export interface Snippet {
  label: string;
  code: string;
  needsToken: boolean;
  note?: string;
}

/** A longer request goes in a file. */
const MAX_INLINE_BODY = 1000;
const isInline = (json: string | null): json is string => Boolean(json && json.length <= MAX_INLINE_BODY);
/** JSON's escapes are Python's too. */
const text = (value: string): string => JSON.stringify(value);

/** Up to and with `/serve/<project>`. */
const projectUrlOf = ({ url }: Target): string => url.replace(/\/v2\/models\/[^/]+$/, '');

function curl({ isPublic }: Target, url: string, body: string | null, file: string): string {
  return [
    `curl ${shellQuote(url)}`,
    ...(isPublic ? [] : ['-H "Authorization: Bearer $SLIPWAY_TOKEN"']),
    "-H 'Content-Type: application/json'",
    isInline(body) ? `--data-raw ${shellQuote(body)}` : `-d @${file}`,
  ].join(' \\\n  ');
}

function python({ body }: Target, standard: string[], imports: string, rest: string): string {
  const literal = isInline(oneLineJson(body)) && pythonLiteral(body);
  const modules = [...(literal ? [] : ['json']), ...standard].map((name) => `import ${name}`).join('\n');
  return [modules, imports, `request = ${literal || 'json.load(open("request.json"))'}`, rest]
    .filter(Boolean)
    .join('\n\n');
}

function sdk(target: Target): string {
  const { origin, project, name } = target;
  const calls = `client = slipway.Client(${text(origin)}, project=${text(project)})
print(client.predict(${text(name)}, request).data)`;
  return python(target, [], 'import slipway', calls);
}

function triton(target: Target, transport: 'http' | 'grpc'): string {
  const { project, name, isPublic } = target;
  const isGrpc = transport === 'grpc';
  const address = isGrpc ? target.grpcAddress : projectUrlOf(target).replace(/^https?:\/\//, '');
  const hasTls = isGrpc ? target.grpcTls : target.url.startsWith('https:');
  const headers = [
    ...(isPublic ? [] : ['"authorization": "Bearer " + os.environ["SLIPWAY_TOKEN"]']),
    ...(isGrpc ? [`"slipway-project": ${text(project)}`] : []),
  ];
  const calls = `inputs = []
for given in request["inputs"]:
    shape, datatype = given["shape"], given["datatype"]
    array = np.array(given["data"], triton_to_np_dtype(datatype))
    inputs.append(triton.InferInput(given["name"], shape, datatype))
    inputs[-1].set_data_from_numpy(array.reshape(shape))

client = triton.InferenceServerClient(${text(address)}${hasTls ? ', ssl=True' : ''})
headers = {${headers.join(', ')}}
result = client.infer(${text(name)}, inputs, headers=headers)
for output in result.get_response(${isGrpc ? 'as_json=True' : ''})["outputs"]:
    print(output["name"], result.as_numpy(output["name"]))`;
  const imports = `import numpy as np
import tritonclient.${transport} as triton
from tritonclient.utils import triton_to_np_dtype`;
  return python(target, isPublic ? [] : ['os'], imports, calls);
}

export function snippetsFor(target: Target): Record<string, Snippet> {
  const { project, name, url, body } = target;
  const needsToken = !target.isPublic;
  const seldonUrl = projectUrlOf(target).replace(/\/serve\/[^/]+$/, `/seldon/${project}/${name}/api/v1.0/predictions`);
  const message = seldonMessage(body);
  const chat = JSON.stringify({ model: name, messages: [{ role: 'user', content: 'Hello' }] });
  const openAiUrl = `${projectUrlOf(target)}/v1`;
  return {
    curl: { label: 'curl', needsToken, code: curl(target, `${url}/infer`, oneLineJson(body), 'request.json') },
    ...(target.speaksOpenAi && {
      openai: {
        label: 'OpenAI',
        needsToken,
        code: curl(target, `${openAiUrl}/chat/completions`, chat, 'chat.json'),
        note: `In OpenAI's libraries, the base URL is ${openAiUrl} and the token is the API key.`,
      },
    }),
    python: { label: 'Python', needsToken: false, code: sdk(target), note: 'It uses your login, or SLIPWAY_TOKEN.' },
    http: { label: 'Triton HTTP', needsToken, code: triton(target, 'http'), note: 'It needs tritonclient[http].' },
    grpc: { label: 'Triton gRPC', needsToken, code: triton(target, 'grpc'), note: 'It needs tritonclient[grpc].' },
    seldon: {
      label: 'Seldon v1',
      needsToken,
      code: curl(target, seldonUrl, message, 'message.json'),
      note: isInline(message)
        ? undefined
        : 'The file holds {"data": {"ndarray": […]}}, or {"jsonData": {…}} with a key for each input.',
    },
    cli: {
      label: 'CLI',
      needsToken: false,
      code: cliLine('-p', project, 'predict', name, 'request.json'),
      note: 'It uses your login.',
    },
  };
}
