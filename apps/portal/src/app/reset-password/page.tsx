'use client';

export { ResetPasswordPage as default } from '@/auth/links.tsx';
