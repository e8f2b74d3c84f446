import type { graphql } from '@slipway/client/graphql';
import {
  IconBox,
  IconRocket,
  IconSchema,
  IconTag,
  IconTerminal2,
  IconUserCheck,
  type TablerIcon,
} from '@tabler/icons-react';

export const stepKinds: Record<ReturnType<typeof graphql.scalar<'StepKind'>>, { label: string; icon: TablerIcon }> = {
  COMMAND: { label: 'Command', icon: IconTerminal2 },
  PIPELINE: { label: 'Calls a pipeline', icon: IconSchema },
  REGISTER_MODEL: { label: 'Registers a model', icon: IconBox },
  SET_ALIAS: { label: 'Moves an alias', icon: IconTag },
  DEPLOY: { label: 'Deploys', icon: IconRocket },
  APPROVAL: { label: 'Approval', icon: IconUserCheck },
};
