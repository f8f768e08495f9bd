import { aggregates, keywords, periods } from '../../../src/query/syntax/keywords.js';
import { entityAt, entityNamed, readableFields, type Catalog, type Entity } from '../api/catalog.js';
import { pathText } from './names.js';
import { codeSpansOf, spansOf, type Span } from './spans.js';

export interface Suggestion {
  readonly label: string;
  readonly type: 'entity' | 'field' | 'relation' | 'function' | 'keyword';
  readonly detail?: string;
  readonly boost?: number;
}

const words = (labels: readonly string[], boost = 0): Suggestion[] =>
  labels.map((label) => ({ label, type: 'keyword', boost }));

const startWords = ['select', 'distinct', 'not', 'exists', 'null', 'true', 'false'];
const valueEnds = ['null', 'true', 'false', 'asc', 'desc', 'first', 'last'];
const followers: ReadonlyMap<string, readonly string[]> = new Map<string, readonly string[]>([
  ['during', periods],
  ['is', ['null', 'not null']],
  ['nulls', ['first', 'last']],
  ['as', []],
  ['limit', []],
  ['offset', []],
]);

/** What may be typed at the offset, and where the word that it replaces begins. */
export function suggestionsAt(catalog: Catalog, text: string, offset: number): { from: number; options: Suggestion[] } {
  const touched = spansOf(text).find((span) => span.from < offset && offset <= span.to);
  if (touched && touched.kind !== 'word' && touched.kind !== 'symbol') return { from: offset, options: [] };
  const from = touched?.kind === 'word' ? touched.from : offset;

  const spans = codeSpansOf(text).filter((span) => span.from !== from || from === offset);
  const place = spans.filter((span) => span.to <= from).length;
  let start = place;
  const path: string[] = [];
  for (; spans[start - 1]?.key === '.' && isName(spans[start - 2]); start -= 2) path.unshift(nameOf(spans[start - 2]));

  const previous = spans[start - 1];
  const scope = scopeAt(spans, place);
  if (previous?.key === 'from' || (previous?.key === '(' && spans[start - 2]?.key === 'exists')) {
    const outer = previous.key === 'from' ? scope.outer : scope;
    const options = outer ? members(entityAt(catalog, entityOf(catalog, outer), path)) : [];
    return { from, options: outer ? options.filter(({ type }) => type === 'relation') : entities(catalog) };
  }
  const entity = entityAt(catalog, entityOf(catalog, scope), path);
  return { from, options: path.length > 0 ? members(entity) : after(catalog, entity, previous, spans[start - 2]) };
}

function after(catalog: Catalog, entity: Entity | undefined, previous?: Span, earlier?: Span): Suggestion[] {
  if (!previous) return words(['select']);
  const fixed = followers.get(previous.key);
  if (fixed) return words(fixed);
  if (endsValue(previous, earlier)) {
    const others = keywords.filter((word) => !['group', 'order', 'from', 'where', 'select'].includes(word));
    return [...words(['from', 'where', 'group by', 'order by'], 1), ...words(others)];
  }
  const functions = new Set([...aggregates, ...catalog.functions.map(({ name }) => name)]);
  return [
    ...members(entity),
    ...[...functions].map((label) => ({ label, type: 'function' as const })),
    ...words(startWords, -1),
  ];
}

function endsValue(span: Span, earlier: Span | undefined): boolean {
  if (span.key === '*') return ['select', 'distinct', ',', '.'].includes(earlier?.key ?? '');
  if (span.kind === 'symbol') return span.key === ')' || span.key === ']';
  return !keywords.includes(span.key) || valueEnds.includes(span.key) || earlier?.key === '.';
}

function entities(catalog: Catalog): Suggestion[] {
  return catalog.entities.map(({ name, label }) => ({ label: pathText(name), type: 'entity', detail: label }));
}

function members(entity: Entity | undefined): Suggestion[] {
  if (!entity) return [];
  const member = (type: 'field' | 'relation', name: string, detail: string): Suggestion => ({
    label: pathText(name),
    type,
    detail,
    boost: 1,
  });
  return [
    ...readableFields(entity).map(({ name, type, array }) => member('field', name, array ? `${type}[]` : type)),
    ...entity.relations.map(({ name, target, many }) => member('relation', name, many ? `${target}[]` : target)),
  ];
}

/** The query, a list inside it, or the condition of an `exists`: each has its own entity. */
interface Scope {
  readonly outer?: Scope;
  path?: readonly string[];
}

/** Reads the whole text, since a select list is written before the `from` that gives it meaning. */
function scopeAt(spans: readonly Span[], place: number): Scope {
  const root: Scope = {};
  const open: Scope[] = [];
  let found = root;
  spans.forEach(({ key }, index) => {
    const scope = open.at(-1) ?? root;
    if (key === '(') open.push(spans[index + 1]?.key === 'select' ? { outer: scope } : scope);
    else if (key === ')') open.pop();
    else if (key === 'from') scope.path = pathFrom(spans, index + 1);
    else if (key === 'where') {
      const opening = spans.slice(0, index).findLastIndex((span) => span.key !== '.' && !isName(span));
      if (spans[opening - 1]?.key === 'exists')
        open.splice(-1, 1, { outer: scope, path: pathFrom(spans, opening + 1) });
    }
    if (index === place - 1) found = open.at(-1) ?? root;
  });
  return found;
}

function entityOf(catalog: Catalog, { outer, path }: Scope): Entity | undefined {
  if (!path) return undefined;
  return outer ? entityAt(catalog, entityOf(catalog, outer), path) : entityNamed(catalog, path[0] ?? '');
}

function pathFrom(spans: readonly Span[], index: number): string[] {
  const rest = spans[index + 1]?.key === '.' ? pathFrom(spans, index + 2) : [];
  return [nameOf(spans[index]), ...rest];
}

function isName(span: Span | undefined): boolean {
  return span?.kind === 'word' || span?.kind === 'name';
}

function nameOf(span: Span | undefined): string {
  return span?.kind === 'name' ? span.text.slice(1, -1).replaceAll('``', '`') : (span?.text ?? '');
}
