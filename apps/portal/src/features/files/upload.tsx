import { Progress, Text, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useDebouncedValue } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import { sendFile, sumProgress } from '@slipway/client/uploads';
import { normalizeFilePath, normalizePath } from '@slipway/specs/paths';
import { useQuery } from '@tanstack/react-query';
import pMap from 'p-map';
import { type ReactElement, useEffect, useRef, useState } from 'react';
import { api, PARALLEL_UPLOADS } from '@/api/api.ts';
import { count, formatSize } from '@/lib/format.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Notice } from '@/ui/notice.tsx';
import type { PickedFile } from './picked.ts';
import { uploadable } from './send.ts';

const FileExists = graphql(`
  query FileExists($project: String!, $path: String!) { project(name: $project) { file(path: $path) { path } } }
`);

async function takenNames(project: string, folder: string, names: string[]): Promise<string[]> {
  const isTaken = (name: string): Promise<string[]> =>
    api.request(FileExists, { project, path: `${folder}/${name}` }).then(
      () => [name],
      () => [],
    );
  return (await pMap(names, isTaken, { concurrency: PARALLEL_UPLOADS })).flat();
}

export function UploadDialog({
  files,
  folder,
  onClose,
}: {
  files: PickedFile[];
  folder: string;
  onClose: () => void;
}): ReactElement {
  const { project } = useProject();
  const form = useForm({ initialValues: { folder } });
  const [sent, setSent] = useState<number>();
  const [read, setRead] = useState(0);
  const stop = useRef<AbortController>(undefined);
  useEffect(() => () => stop.current?.abort(), []);

  const tops = [...new Set(files.map(({ path }) => path.replace(/\/.*/s, '')))];
  const [target] = useDebouncedValue(form.values.folder.trim(), 200);
  const taken = useQuery({
    queryKey: ['takenNames', project, target, tops],
    queryFn: () => takenNames(project, target, tops),
    gcTime: 0,
    staleTime: 'static',
  });

  const submission = useSubmit(form, async (values) => {
    const into = normalizePath(values.folder.trim(), 'folder');
    // One bad name stops the upload before anything is stored.
    const uploads = files.map(({ path, file }) => ({ path: normalizeFilePath(`${into}/${path}`), file }));
    stop.current = new AbortController();
    const { signal } = stop.current;
    const all = files.map(({ file }) => file);
    const sentOf = sumProgress(all, ({ done }) => setSent(done));
    const readOf = sumProgress(all, ({ done }) => setRead(done));
    const upload = ({ path, file }: PickedFile) =>
      sendFile(api, project, path, uploadable(file, signal, readOf(file)), { signal, onSent: sentOf(file) });
    await pMap(uploads, upload, { concurrency: PARALLEL_UPLOADS });
    onClose();
  });

  const size = files.reduce((sum, { file }) => sum + file.size, 0);
  const [first = ''] = tops;
  return (
    <DialogForm
      title={`Upload ${count(files.length, 'file')} (${formatSize(size)})`}
      verb="Upload"
      onClose={onClose}
      submission={submission}
      command={cliLine('-p', project, 'files', 'put', `./${first}`, target ? `${target}/${first}` : first)}
    >
      <Text size="sm" lineClamp={3} className="mono">
        {tops.join(', ')}
      </Text>
      <TextInput
        label="Into the folder"
        placeholder="The project's top folder"
        description="A folder that does not exist is created."
        data-autofocus
        {...codeField}
        {...form.getInputProps('folder')}
      />
      {taken.data && taken.data.length > 0 && (
        <Notice tone="warning" title="Files of the same name will be replaced">
          Already there: {taken.data.join(', ')}
        </Notice>
      )}
      {sent !== undefined && (
        <div>
          <Progress size="sm" aria-label="Uploaded" value={(100 * sent) / Math.max(size, 1)} />
          <Text size="xs" c="dimmed" mt={4}>
            {sent === 0 && read > 0 ? `Reading: ${formatSize(read)}` : `Sent ${formatSize(sent)}`} of {formatSize(size)}
            . If this is cut off, upload the same files again to resume.
          </Text>
        </div>
      )}
    </DialogForm>
  );
}
