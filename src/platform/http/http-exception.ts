import { STATUS_CODES } from 'node:http';
import type { HttpException } from '@nestjs/common';
import { message, type Message } from '../errors/problem.js';

/** What Nest says when a guard returns false. */
const guardRefusal = 'Forbidden resource';

/** The message that the application gave an exception. Nest's default ones are left out, since they are only English. */
export function ownMessageOf(exception: HttpException): Message | undefined {
  const text = textOf(exception.getResponse());
  const isDefault = text === guardRefusal || text?.toLowerCase() === STATUS_CODES[exception.getStatus()]?.toLowerCase();
  // As a variable, the text is shown as it is even if it looks like a key of locales/ or has a placeholder.
  return text && !isDefault ? message('http.verbatim', { text }) : undefined;
}

function textOf(response: string | object | null | undefined): string | undefined {
  if (typeof response === 'string') return response;
  // The message of a wrapped error was not written for the caller, and may hold SQL.
  if (typeof response !== 'object' || response === null || 'stack' in response) return undefined;
  // `ValidationPipe` gives a list of messages.
  const texts: unknown[] = 'message' in response ? [response.message].flat() : [];
  return texts.filter((text) => typeof text === 'string').join('; ');
}
