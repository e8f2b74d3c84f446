import { Button, Modal, Stack, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { CodeBlock } from './code.tsx';

interface OnceProps {
  title: string;
  /** What the secret is: "token". */
  label: string;
  secret: string;
  onClose: () => void;
  children: ReactNode;
}

/** Shows something that cannot be looked up again. */
export function ShownOnce({ title, label, secret, onClose, children }: OnceProps): ReactElement {
  return (
    <Modal opened onClose={onClose} title={title} size={560} closeOnClickOutside={false}>
      <Stack gap={14}>
        <Text>{children}</Text>
        <CodeBlock label={label}>{secret}</CodeBlock>
        <Button ml="auto" onClick={onClose}>
          Done
        </Button>
      </Stack>
    </Modal>
  );
}
