'use client';

export { SignInPage as default } from '@/auth/sign-in.tsx';
