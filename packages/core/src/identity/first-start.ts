import type { Settings } from '@slipway/service';
import {
  badInput,
  DEFAULT_IMAGE,
  DEFAULT_INSTANCE_TYPE,
  DEFAULT_PROJECT,
  groupSpecSchema,
  imageSpecSchema,
  instanceTypeSpecSchema,
  ownImage,
} from '@slipway/specs';
import { takeTurn, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { newId } from '../ids.ts';
import pythonImage from '../runtimes/catalog/python-image.json' with { type: 'json' };
import { hashPassword } from './passwords.ts';
import { issueToken } from './tokens.ts';

const ADMIN_TOKEN_DAYS = 365;

/** Fills an empty database with the administrator and the defaults. Returns false, and changes nothing, on any later start. */
export function prepareFirstStart(core: Core, settings: Settings): Promise<boolean> {
  return transact(core, async ({ db }) => {
    await takeTurn(db, 'first start');
    if (await db.user.findFirst({ select: { id: true } })) return false;
    const { SLIPWAY_ADMIN_PASSWORD: password, SLIPWAY_ADMIN_TOKEN: secret } = settings;
    if (!password) throw badInput('SLIPWAY_ADMIN_PASSWORD', 'is required on the first start, for the user "admin".');

    const { id: userId } = await db.user.create({
      data: { id: newId('usr'), username: 'admin', isAdmin: true, passwordHash: await hashPassword(password) },
    });
    if (secret) await issueToken(db, { userId, kind: 'API', name: 'first start', days: ADMIN_TOKEN_DAYS, secret });
    await db.group.create({
      data: {
        id: newId('grp'),
        name: DEFAULT_PROJECT,
        spec: groupSpecSchema.parse({}),
        memberships: { create: { userId, role: 'ADMIN' } },
        projects: { create: { id: newId('prj'), name: DEFAULT_PROJECT } },
      },
    });
    await db.instanceType.create({
      data: {
        id: newId('ins'),
        name: DEFAULT_INSTANCE_TYPE,
        spec: instanceTypeSpecSchema.parse({ cpu: 1, memory: '2Gi' }),
      },
    });
    const image = imageSpecSchema.parse({
      ...pythonImage,
      address: ownImage(DEFAULT_IMAGE),
      description: 'Python with scikit-learn, pandas, MLflow and ONNX export',
    });
    await db.image.create({ data: { id: newId('img'), name: DEFAULT_IMAGE, spec: image } });
    return true;
  });
}
