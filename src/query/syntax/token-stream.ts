import { nearestName } from '../../platform/errors/nearest-name.js';
import { message, type Message, type Problem } from '../../platform/errors/problem.js';
import { habitBehind } from './habits.js';
import { tokenize, type Token } from './lexer.js';
import { excerpt, refusal } from './refusal.js';
import type { Located, Name } from './tree.js';

/** The parser's place in the text, and the errors that it can raise there. */
export class TokenStream {
  private readonly tokens: readonly Token[];
  private index = 0;
  private nesting = 0;
  /** The keywords that were looked for at this place: the ones that a misspelt word may have meant. */
  private tried: string[] = [];

  constructor(
    text: string,
    private readonly maxNesting: number,
  ) {
    this.tokens = tokenize(text);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)] as Token;
  }

  take(): Token {
    const token = this.peek();
    this.index += 1;
    this.tried = [];
    return token;
  }

  accept<Key extends string>(...keys: readonly Key[]): Key | undefined {
    const found = keys.find((key) => key === this.peek().key);
    if (found === undefined) this.tried.push(...keys);
    else this.take();
    return found;
  }

  expect<Key extends string>(...keys: readonly Key[]): Key {
    const found = this.accept(...keys);
    if (found === undefined) throw this.unexpected(keys.map((key) => `"${key}"`).join(', '));
    return found;
  }

  /** Any word will do, keywords too. */
  name(what: 'entity' | 'field' | 'alias'): Name {
    const { kind, text, at } = this.peek();
    if ((kind !== 'word' && kind !== 'name') || text === '') throw this.unexpected(expected(what));
    this.take();
    return { text, at };
  }

  separated<T>(separator: string, read: () => T): T[] {
    const items = [read()];
    while (this.accept(separator)) items.push(read());
    return items;
  }

  /** Every recursion of the parser passes through here, so no text can overflow the stack. */
  nested<T>(read: () => T): T {
    this.checkNesting(++this.nesting, this.peek());
    const result = read();
    this.nesting -= 1;
    return result;
  }

  checkNesting(nesting: number, node: Located): void {
    if (nesting > this.maxNesting) throw refusal('limit.nesting', node, { limit: this.maxNesting });
  }

  /** The keyword that the next word most likely misspells. */
  suggestion(): string | undefined {
    const { kind, text } = this.peek();
    // Of two that are as near, the one of a like length is the likelier: `form` is `from`, not `or`.
    const gap = (word: string): number => Math.abs(word.length - text.length);
    // Keywords are so short that two edits reach one from nearly any name: `Bank` is no misspelt `and`.
    const typed = text.toLowerCase();
    const sharesAnEnd = (word: string): boolean => word[0] === typed[0] || word.at(-1) === typed.at(-1);
    const words = this.tried.filter((key) => /^[a-z]/.test(key) && sharesAnEnd(key)).sort((a, b) => gap(a) - gap(b));
    return kind === 'word' ? nearestName(text, words) : undefined;
  }

  unexpected(wanted: Message | string): Problem {
    const token = this.peek();
    if (token.kind === 'end') return refusal('syntax.endsEarly', token, { expected: wanted });
    const found = excerpt(token.kind === 'parameter' ? `:${token.text}` : token.text);
    const habit = habitBehind(token);
    if (habit) return refusal(`syntax.habit.${habit}`, token, { found });
    return refusal('syntax.unexpected', token, { expected: wanted, found }, this.suggestion());
  }
}

export function expected(what: string): Message {
  return message(`query.syntax.expected.${what}`);
}
