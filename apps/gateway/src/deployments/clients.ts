import { createClient, deleteClient, listClients } from '@slipway/core/deployments/clients';
import type { EndpointClient } from '@slipway/db';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { deleted, mutation, valueType } from '../graphql/define.ts';
import { DeploymentType } from '../graphql/refs.ts';

const ClientType = valueType<EndpointClient>('EndpointClient', 'A named token that opens one endpoint.', (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  name: t.exposeString('name', doc('Unique to its deployment. With Basic authentication it is the user.')),
  hint: t.exposeString('hint', doc("The token's last four characters.")),
  createdBy: t.exposeString('createdBy', doc('The username of whoever made it.')),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  expiresAt: t.expose('expiresAt', { type: 'DateTime', ...nullable('Null if it works until it is deleted.') }),
}));

builder.objectField(DeploymentType, 'clients', (t) =>
  t.field({ type: [ClientType], ...doc('By name.'), resolve: (deployment, _, { db }) => listClients(db, deployment) }),
);

const project = required("The project's name.");
const deployment = required("The deployment's name.");
const name = required("The client's name.");

mutation('createEndpointClient', {
  description: "Makes a token that calls one deployment's endpoint and does nothing else.",
  access: 'user',
  input: (t) => ({
    project: t.string(project),
    deployment: t.string(deployment),
    name: t.string(name),
    expiresInDays: t.int(doc('It does not expire unless given.')),
  }),
  resolve: (input, context) => context.change((change) => createClient(change, input)),
  payload: (t) => ({
    client: t.expose('client', { type: ClientType, ...doc('The client.') }),
    secret: t.exposeString('secret', doc('Its token. It is shown only this once.')),
  }),
});

mutation('deleteEndpointClient', {
  description: "Revokes a client's token.",
  access: 'user',
  input: (t) => ({ project: t.string(project), deployment: t.string(deployment), name: t.string(name) }),
  resolve: (input, context) => context.change((change) => deleteClient(change, input)).then(() => input.name),
  payload: deleted('name'),
});
