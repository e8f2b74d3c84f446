import { Input, SegmentedControl, Text, TextInput } from '@mantine/core';
import { messageOf } from '@slipway/specs/errors';
import { IconFolderUp } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { count, formatSize } from '@/lib/format.ts';
import { codeField } from '@/ui/form/form.tsx';
import type { PickedFile } from '../files/picked.ts';
import { DropZone, PickAction, Well } from '../files/picker.tsx';
import type { JobFields } from './fields.tsx';
import { likelyScript, type Source, toSource } from './source.ts';

interface SourceFieldProps {
  form: JobFields;
  /** When a folder of the project's files is copied. */
  copiedWhen?: string;
  /** Whether the form was filled from a job that had a source. */
  hasEarlier: boolean;
  source: Source | undefined;
  onSource: (source: Source) => void;
}

function describe({ files, ignored }: Source): string {
  const size = formatSize(files.reduce((sum, { file }) => sum + file.size, 0));
  return `${count(files.length, 'file')}, ${size}${ignored > 0 ? `. Left out ${count(ignored, 'file')} that Git ignores.` : ''}`;
}

export function SourceField({
  form,
  copiedWhen = 'the job is submitted',
  hasEarlier,
  source,
  onSource,
}: SourceFieldProps): ReactElement {
  const { from } = form.values;
  const choices = [
    ...(hasEarlier ? [{ value: 'same', label: 'Same as before' }] : []),
    { value: 'folder', label: 'Upload a folder' },
    { value: 'uri', label: 'Project files' },
    { value: 'none', label: 'No source' },
  ];

  async function pick(files: PickedFile[]): Promise<void> {
    try {
      const picked = await toSource(files);
      const script = likelyScript(picked);
      onSource(picked);
      form.clearFieldError('from');
      if (script && form.getValues().run === '') form.getInputProps('run').onChange(`python ${script}`);
    } catch (error) {
      form.setFieldError('from', messageOf(error));
    }
  }

  return (
    <>
      <SegmentedControl
        aria-label="Source"
        size="xs"
        data={choices}
        value={from}
        onChange={form.getInputProps('from').onChange}
        style={{ alignSelf: 'start' }}
      />
      {from === 'folder' && (
        <DropZone hint="Drop the folder" onPick={pick}>
          <Well>
            <div aria-live="polite">
              <Text fw={500}>
                {source ? source.name.replace(/^\.$/, 'Dropped files') : 'Drop the folder with your code here'}
              </Text>
              <Text size="xs" c="dimmed">
                {source ? describe(source) : 'It becomes the working folder, without what its .gitignore names.'}
              </Text>
            </div>
            <PickAction folder icon={IconFolderUp} onPick={pick}>
              {source ? 'Choose another' : 'Choose a folder'}
            </PickAction>
          </Well>
        </DropZone>
      )}
      {form.errors.from && (
        <Input.Error role="alert" fz="xs">
          {form.errors.from}
        </Input.Error>
      )}
      {from === 'uri' && (
        <TextInput
          label="Source URI"
          placeholder="files:///code"
          description={`A folder under Files. It is copied when ${copiedWhen}.`}
          {...codeField}
          {...form.getInputProps('sourceUri')}
        />
      )}
    </>
  );
}
