import { hash } from 'node:crypto';

const digestOf = (text: string) => `sha256:${hash('sha256', text)}`;

/** Uploads, share links and retention, for the access test. */
export const files = {
  async fill({ admin }, { project }) {
    const share = () => admin.mutate('createShareLink', { project, path: 'model.onnx' }, 'url link { id }');
    for (const text of ['', 'given up'])
      await admin.mutate('startUpload', { project, digest: digestOf(text), size: text.length });
    await admin.send(`/api/uploads/${project}/${digestOf('')}/0`, { method: 'PUT' });
    return { shareLink: (await share()).link.id, shareSecret: (await share()).url.split('#')[1] };
  },
  notAudited: ['startUpload', 'finishUpload'],
  otherRoutes: ['/api/shared'],
  entryPoints: ({ project, digest, tree, shareLink, shareSecret }) => ({
    Query: { shared: ['anyone', { secret: shareSecret }] },
    Mutation: {
      startUpload: ['write', { project, digest: digestOf('new'), size: 3 }],
      finishUpload: ['write', { project, digest: digestOf('') }],
      cancelUpload: ['write', { project, digest: digestOf('given up') }],
      putFile: ['write', { project, path: 'named', digest }],
      createShareLink: ['write', { project, path: 'model.onnx' }],
      revokeShareLink: ['write', { id: shareLink }],
      setRetention: ['manage', { project, logs: '30d' }],
    },
    routes: {
      'PUT /api/uploads/:project/:digest/:part': ['write', `/api/uploads/${project}/${digestOf('')}/0`],
      'GET /api/archives/files/:project/*': ['read', `/api/archives/files/${project}/`],
      'GET /api/archives/trees/:tree': ['read', `/api/archives/trees/${tree}`],
    },
  }),
};
