/** A model's page. It has no script and loads nothing, and all that comes from the model is escaped. */
import { hash } from 'node:crypto';
import { formatShape, type TensorMetadata } from '@slipway/inference';
import type { Description, Operation } from './document.ts';

const STYLE = `
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
main { max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; }
th, td { padding: 0.25rem 2rem 0.25rem 0; border-bottom: 1px solid #8886; text-align: left; }
pre { padding: 1rem; border-radius: 0.5rem; background: #8882; white-space: pre-wrap; overflow-wrap: anywhere; }
h3 { margin: 2rem 0 0; }
`;

export const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': `sandbox; default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'`,
};

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function table(title: string, tensors: TensorMetadata[]): string {
  if (tensors.length === 0) return `<h2>${title}</h2><p>The model declares none.</p>`;
  const rows = tensors.map(
    ({ name, datatype, shape }) => `<tr><td><code>${escaped(name)}</code><td>${datatype}<td>${formatShape(shape)}`,
  );
  return `<h2>${title}</h2><table><thead><tr><th>Name<th>Datatype<th>Shape (-1 is any size)<tbody>${rows.join('')}</table>`;
}

function section({ method, path, summary, streams, example }: Operation, model: Description): string {
  const command = [`curl ${streams ? '-N ' : ''}${shellWord(model.url + path)}`];
  if (!model.public) command.push('-H "Authorization: Bearer $SLIPWAY_TOKEN"');
  if (method === 'post') command.push(`--json ${example ? shellWord(JSON.stringify(example)) : '@request.json'}`);
  return `<h3>${escaped(summary)}</h3><p><code>${method.toUpperCase()} ${escaped(path)}</code></p>
<pre>${escaped(command.join(' \\\n  '))}</pre>`;
}

export function renderPage(model: Description, documentPath: string): string {
  const name = escaped(model.name);
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name}: API</title><style>${STYLE}</style>
<main><h1>${name}</h1>
<p>Revision ${model.revision}. ${model.public ? 'Anyone may call it.' : 'Calls need a token.'}
The <a href="${escaped(documentPath)}">OpenAPI document</a> has the schemas, for generating a client.</p>
${table('Inputs', model.signature.inputs)}
${table('Outputs', model.signature.outputs)}
<h2>Routes</h2>
${model.operations.map((operation) => section(operation, model)).join('\n')}
</main></html>
`;
}
