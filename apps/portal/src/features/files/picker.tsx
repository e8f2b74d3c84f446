import { notifications } from '@mantine/notifications';
import { messageOf } from '@slipway/specs/errors';
import { type ComponentProps, type DragEvent, type ReactElement, type ReactNode, useRef, useState } from 'react';
import { Action } from '@/ui/action.tsx';
import { fromDrop, fromInput, type PickedFile } from './picked.ts';
import classes from './picker.module.css';

type OnPick = (files: PickedFile[]) => void;

/** A button that opens the system's dialog for files, or for one folder. */
export function PickAction({
  folder,
  onPick,
  ...action
}: ComponentProps<typeof Action> & { folder?: boolean; onPick: OnPick }): ReactElement {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Action {...action} onClick={() => input.current?.click()} />
      <input
        ref={input}
        type="file"
        hidden
        multiple
        {...(folder && { webkitdirectory: '' })}
        onChange={({ currentTarget }) => {
          const files = fromInput(currentTarget.files ?? []);
          // Otherwise choosing the same again would raise no event.
          currentTarget.value = '';
          if (files.length > 0) onPick(files);
        }}
      />
    </>
  );
}

export function DropZone({
  hint,
  onPick,
  children,
}: {
  hint: string;
  onPick: OnPick;
  children: ReactNode;
}): ReactElement {
  const [over, setOver] = useState(false);
  function onDragOver(event: DragEvent): void {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    setOver(true);
  }
  function onDrop(event: DragEvent): void {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    setOver(false);
    fromDrop(event.dataTransfer).then(onPick, (error: unknown) =>
      notifications.show({ color: 'red', title: 'The files could not be read', message: messageOf(error) }),
    );
  }
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: a button beside it does the same by keyboard
    <div
      className={classes.zone}
      data-over={over || undefined}
      data-hint={hint}
      onDragOver={onDragOver}
      onDragLeave={() => setOver(false)}
      onDrop={onDrop}
    >
      {children}
    </div>
  );
}

export function Well({ children }: { children: ReactNode }): ReactElement {
  return <div className={classes.well}>{children}</div>;
}
