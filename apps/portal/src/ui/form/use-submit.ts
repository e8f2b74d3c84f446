import type { UseFormReturnType } from '@mantine/form';
import { useMutation } from '@tanstack/react-query';
import { type SyntheticEvent, useEffect, useState } from 'react';
import { fieldOf } from '@/api/errors.ts';
import { placeErrors } from './field-errors.ts';

export interface Submission {
  onSubmit: (event: SyntheticEvent<HTMLFormElement>) => void;
  pending: boolean;
  error: string | undefined;
}

/**
 * Sends a form, and shows each error of the API at the field it names. `rename` maps the API's paths to the form's
 * where they differ.
 */
export function useSubmit<Values extends Record<string, unknown>>(
  form: UseFormReturnType<Values>,
  send: (values: Values) => Promise<unknown>,
  rename: (path: string) => string | undefined = () => undefined,
): Submission {
  const [error, setError] = useState<string>();
  const mutation = useMutation({ mutationFn: send });
  // A form that succeeded is on its way out, and must not be sent twice meanwhile.
  const pending = mutation.isPending || mutation.isSuccess;
  const [refused, setRefused] = useState<{ element: HTMLFormElement }>();

  // In an effect, since no field is marked as invalid until React has drawn the errors.
  useEffect(() => refused?.element.querySelector<HTMLElement>('[aria-invalid="true"]')?.focus(), [refused]);

  function locate(path: string): string | undefined {
    const isPlainField = ['string', 'number'].includes(typeof form.getValues()[path]);
    return rename(path) ?? (isPlainField ? path : undefined);
  }

  function onSubmit(event: SyntheticEvent<HTMLFormElement>): void {
    event.preventDefault();
    // A dialog's form may sit inside another in React's tree.
    event.stopPropagation();
    if (pending) return;
    const element = event.currentTarget;
    setError(undefined);
    if (form.validate().hasErrors) {
      setRefused({ element });
      return;
    }
    mutation.mutate(form.getValues(), {
      onError(failure) {
        const { fields, general } = placeErrors(failure.message, fieldOf(failure), locate);
        form.setErrors(fields);
        setError(general);
        setRefused({ element });
      },
    });
  }

  return { onSubmit, pending, error };
}

export function required(message: string): (value: string | null) => string | null {
  return (value) => (value?.trim() ? null : message);
}
