'use server';

import { SignInRefused, signIn, signOut } from './next-auth.ts';

/** Sets the session cookie, or says why not. */
export async function startSession(username: string, password: string): Promise<{ refusal?: string }> {
  try {
    await signIn('credentials', { username, password, redirect: false, redirectTo: '/' });
    return {};
  } catch (error) {
    if (error instanceof SignInRefused) return { refusal: error.reason };
    throw error;
  }
}

export async function endSession(): Promise<void> {
  await signOut({ redirect: false, redirectTo: '/sign-in' });
}
