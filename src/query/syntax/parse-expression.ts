import { matchWords, reservedWords } from './keywords.js';
import { refusal } from './refusal.js';
import { expected, type TokenStream } from './token-stream.js';
import { periods, type ArithmeticOperator, type Expression, type Name, type Path } from './tree.js';

const predicateWords = ['in', 'not_in', 'between', 'during', ...matchWords.keys()];
const constants = { true: true, false: false, null: null };

export function parseExpression(tokens: TokenStream): Expression {
  return logical(tokens, 'or', () => logical(tokens, 'and', () => negation(tokens)));
}

/** Stops before a closing `.*`, which only a select item may have. */
export function parsePath(tokens: TokenStream, what: 'entity' | 'field' = 'field'): Path {
  const { at } = tokens.peek();
  const names: Name[] = [tokens.name(what)];
  while (tokens.peek(1).key !== '*' && tokens.accept('.')) names.push(tokens.name('field'));
  return { kind: 'path', names, at };
}

function logical(tokens: TokenStream, kind: 'and' | 'or', operand: () => Expression): Expression {
  const { at } = tokens.peek();
  const operands = tokens.separated(kind, operand);
  return operands.length === 1 ? (operands[0] as Expression) : { kind, operands, at };
}

function negation(tokens: TokenStream): Expression {
  const { at } = tokens.peek();
  return tokens.accept('not')
    ? { kind: 'not', operands: [tokens.nested(() => negation(tokens))], at }
    : predicate(tokens);
}

function predicate(tokens: TokenStream): Expression {
  const subject = sum(tokens);
  const { at } = tokens.peek();
  const operator = tokens.accept('=', '!=', '<>', '<', '<=', '>', '>=');
  if (operator) {
    return { kind: 'comparison', operator: operator === '<>' ? '!=' : operator, operands: [subject, sum(tokens)], at };
  }
  if (tokens.accept('is')) {
    const negated = tokens.accept('not') !== undefined;
    tokens.expect('null');
    return { kind: 'isNull', operands: [subject], negated, at };
  }
  const negated = tokens.accept('not') !== undefined;
  const word = tokens.accept(...predicateWords);
  if (word === undefined) {
    if (negated) throw tokens.unexpected('"in", "between", "like", "ilike"');
    return subject;
  }
  const match = matchWords.get(word);
  if (match) {
    return {
      kind: 'match',
      ...match,
      negated: negated !== (match.negated ?? false),
      operands: [subject, sum(tokens)],
      at,
    };
  }
  if (word === 'during') return { kind: 'during', operands: [subject], period: tokens.expect(...periods), negated, at };
  if (word === 'between') {
    const low = sum(tokens);
    tokens.expect('and');
    return { kind: 'between', operands: [subject, low, sum(tokens)], negated, at };
  }
  const bare = tokens.peek().kind === 'parameter';
  const items = bare ? [primary(tokens)] : list(tokens);
  return { kind: 'in', operands: [subject, ...items], bare, negated: negated !== (word === 'not_in'), at };
}

function list(tokens: TokenStream): Expression[] {
  const opening = tokens.accept('(', '[');
  if (!opening) throw tokens.unexpected(expected('list'));
  return tokens.nested(() => untilClosing(tokens, opening === '(' ? ')' : ']'));
}

function untilClosing(tokens: TokenStream, closing: string): Expression[] {
  if (tokens.accept(closing)) return [];
  const items = [parseExpression(tokens)];
  while (tokens.expect(',', closing) === ',') items.push(parseExpression(tokens));
  return items;
}

function sum(tokens: TokenStream): Expression {
  return chain(tokens, ['+', '-'], () => chain(tokens, ['*', '/'], () => signed(tokens)));
}

function chain(tokens: TokenStream, operators: readonly ArithmeticOperator[], operand: () => Expression): Expression {
  let left = operand();
  for (;;) {
    const { at } = tokens.peek();
    const operator = tokens.accept(...operators);
    if (!operator) return left;
    left = { kind: 'arithmetic', operator, operands: [left, operand()], at };
    // A chain is read in a loop, yet each operator makes the tree one level taller for the stages that follow.
    tokens.checkNesting(heightOf(left), left);
  }
}

const heights = new WeakMap<Expression, number>();

function heightOf(node: Expression): number {
  if (node.kind === 'exists') return node.where ? heightOf(node.where) : 0;
  if (!('operands' in node)) return 0;
  const height = heights.get(node) ?? 1 + node.operands.reduce((most, each) => Math.max(most, heightOf(each)), 0);
  heights.set(node, height);
  return height;
}

function signed(tokens: TokenStream): Expression {
  const { at } = tokens.peek();
  const sign = tokens.accept('-', '+');
  if (!sign) return primary(tokens);
  if (tokens.peek().kind === 'number') {
    return { kind: 'literal', value: (sign === '-' ? sign : '') + tokens.take().text, number: true, at };
  }
  if (sign === '+') throw tokens.unexpected(expected('number'));
  return { kind: 'negate', operands: [tokens.nested(() => signed(tokens))], at };
}

function primary(tokens: TokenStream): Expression {
  const { kind, at } = tokens.peek();
  if (kind === 'string') return { kind: 'literal', value: tokens.take().text, at };
  if (kind === 'number') return { kind: 'literal', value: tokens.take().text, number: true, at };
  if (kind === 'parameter') return { kind: 'parameter', name: tokens.take().text, at };
  const constant = tokens.accept('true', 'false', 'null');
  if (constant) return { kind: 'literal', value: constants[constant], at };
  if (tokens.accept('(')) {
    const inner = tokens.nested(() => parseExpression(tokens));
    tokens.expect(')');
    return inner;
  }
  if (!atName(tokens)) throw tokens.unexpected(expected('value'));
  if (kind === 'word' && tokens.peek(1).key === '(') return tokens.nested(() => call(tokens));
  if (tokens.peek().key === 'case' && tokens.peek(1).key === 'when') throw refusal('syntax.habit.case', { at });
  return parsePath(tokens);
}

/** Tells a name such as `order` or `limit` from the start of the clause. */
function atName(tokens: TokenStream): boolean {
  const [{ kind, key }, next] = [tokens.peek(), tokens.peek(1)];
  if (kind !== 'word') return kind === 'name';
  if (key === 'order' || key === 'group') return next.key !== 'by';
  if (key === 'limit' || key === 'offset') return next.kind !== 'number' && next.kind !== 'parameter';
  return !reservedWords.includes(key);
}

function call(tokens: TokenStream): Expression {
  const { text: name, key, at } = tokens.take();
  tokens.expect('(');
  if (key === 'exists') {
    if (!atName(tokens)) throw tokens.unexpected(expected('field'));
    const path = parsePath(tokens);
    const where = tokens.accept('where') && parseExpression(tokens);
    tokens.expect(')');
    return { kind: 'exists', path, where, at };
  }
  if (tokens.accept('*')) {
    tokens.expect(')');
    return { kind: 'call', name, operands: [], star: true, at };
  }
  const distinct = tokens.accept('distinct') !== undefined;
  return { kind: 'call', name, distinct, operands: untilClosing(tokens, ')'), at };
}
