import { ApolloArmor } from '@escape.tech/graphql-armor';
import type { ParseOptions, ValidationRule } from 'graphql';

/** Room for a tree of the most files there may be, or a large prediction. */
export const MAX_BODY_BYTES = 32 * 1024 * 1024;

export const parseOptions: ParseOptions = { maxTokens: 5000 };

/** Keeps one operation from costing much, whether it arrives as a request or as a stream. */
export const limitRules = new ApolloArmor({
  maxDepth: { n: 12 },
  maxAliases: { n: 50 },
  maxDirectives: { n: 50 },
  costLimit: { maxCost: 500_000 },
  maxTokens: { enabled: false },
  blockFieldSuggestion: { enabled: false },
}).protect().validationRules as ValidationRule[];
