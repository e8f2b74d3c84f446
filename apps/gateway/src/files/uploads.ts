import { findLostBlobs } from '@slipway/core/artifacts/blobs';
import { finishUpload } from '@slipway/core/files/assemble';
import { cancelUpload, listUploads, missingPartsOf, startUpload } from '@slipway/core/files/uploads';
import type { Upload } from '@slipway/db';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, searchArgs } from '../graphql/connection.ts';
import { implement, mutation } from '../graphql/define.ts';
import { toProject } from '../graphql/guard.ts';
import { ProjectType } from '../graphql/refs.ts';

const UploadType = implement(
  builder.objectRef<Upload>('Upload'),
  'Bytes on their way in. Each part is sent to `PUT /api/uploads/<project>/<digest>/<number>`.',
  toProject,
  (t) => ({
    digest: t.exposeString('digest', doc('Of the whole. With the project, it names the upload.')),
    path: t.exposeString('path', nullable('Where it is meant to go, if it is to be a project file.')),
    size: t.float({
      ...doc('Bytes in all. They count against the quota already.'),
      resolve: ({ size }) => Number(size),
    }),
    partSize: t.exposeInt('partSize', doc('The bytes of each part but the last.')),
    missingParts: t.intList({
      description: 'The numbers of the parts that have not arrived, from 0.',
      resolve: async (upload, _, { db }) =>
        missingPartsOf(
          upload,
          await db.uploadPart.findMany({ where: { uploadId: upload.id }, select: { number: true } }),
        ),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was started.') }),
    expiresAt: t.expose('expiresAt', { type: 'DateTime', ...doc('When it is given up, unless another part arrives.') }),
  }),
);

const UploadConnection = connectionOf(UploadType);

builder.objectField(ProjectType, 'uploads', (t) =>
  t.field({
    type: UploadConnection,
    description: 'Its unfinished uploads, newest first.',
    args: searchArgs(t.arg),
    resolve: (project, args, context) => listUploads(context, project, args),
  }),
);

const PROJECT = required("The project's name.");
const DIGEST = required('`sha256:` and the hash of all the bytes.');

mutation('startUpload', {
  description: 'Starts a resumable upload, or finds the one of the same bytes that is under way.',
  access: 'user',
  input: (t) => ({
    project: t.string(PROJECT),
    digest: t.string(DIGEST),
    size: t.float(required('Bytes in all.')),
    path: t.string(doc('Where `putFile` will put it, so that a bad path is refused before any byte is sent.')),
  }),
  resolve: async (input, context) => ({
    upload: await context.change((change) =>
      startUpload(change, input, (digests) => findLostBlobs(context.services.core, digests)),
    ),
  }),
  payload: (t) => ({
    upload: t.expose('upload', { type: UploadType, ...nullable('Null if the project has these bytes already.') }),
  }),
});

mutation('finishUpload', {
  description: 'Joins the parts and checks the digest. `putFile` or `createTree` can then name the bytes.',
  access: 'user',
  input: (t) => ({ project: t.string(PROJECT), digest: t.string(DIGEST) }),
  resolve: async (key, context) => ({
    stored: await finishUpload(context.services.core, context, key, context.services.closing),
  }),
  payload: (t) => ({
    stored: t.exposeBoolean('stored', doc('False while the parts are still being joined: ask again.')),
  }),
});

mutation('cancelUpload', {
  description: 'Gives up an upload, which frees its room in the quota.',
  access: 'user',
  input: (t) => ({ project: t.string(PROJECT), digest: t.string(DIGEST) }),
  resolve: (key, context) => context.change((change) => cancelUpload(change, key)).then(() => key),
  payload: (t) => ({ digest: t.exposeString('digest', doc('That of the upload.')) }),
});
