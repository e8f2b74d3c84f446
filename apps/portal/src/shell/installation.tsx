import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { Mark } from '@/ui/mark.tsx';

const InstallationQuery = graphql(
  'query Installation { installation { name logo timeZone currency sendsMail singleSignOn } }',
);

type Installation = ResultOf<typeof InstallationQuery>['installation'];

const UNTIL_KNOWN: Installation = {
  name: 'Slipway',
  logo: null,
  timeZone: 'UTC',
  currency: 'USD',
  sendsMail: false,
  singleSignOn: null,
};

export function useInstallation(): Installation {
  return useApi(InstallationQuery, {}).data?.installation ?? UNTIL_KNOWN;
}

/** As an image, in which an SVG can run no script. */
export function Logo({ size = 24 }: { size?: number }): ReactElement {
  const { logo } = useInstallation();
  if (!logo) return <Mark size={size} />;
  return <img src={logo} alt="" height={size} style={{ flex: 'none', maxWidth: size * 3, objectFit: 'contain' }} />;
}
