import { readableFields, targetOf, type Catalog, type Entity, type Field, type Relation } from '../api/catalog.js';
import type { Statement } from '../api/data.js';
import { t } from '../i18n/texts.js';
import { pathText } from './names.js';

export interface Example {
  readonly title: string;
  readonly statement: Statement;
  readonly view?: 'chart';
}

/** Made from the catalog, so they suit any application and use only what this caller may read. */
export function examplesFor(catalog: Catalog): Example[] {
  const [hub] = catalog.entities.toSorted((a, b) => b.relations.length - a.relations.length);
  if (!hub) return [];
  const outward = hub.relations.filter((relation) => relation.target !== hub.name);
  const parent = outward.find((relation) => !relation.many);
  const children = outward.find((relation) => relation.many);
  const titleOf = (relation: Relation): string => pathText(relation.name, targetOf(catalog, relation).titleField);
  const [title, from] = [pathText(hub.titleField), `from ${pathText(hub.name)}`];
  const details = plainFields(hub).map((field) => pathText(field.name));
  const example = (
    text: string,
    lines: string[],
    rest: Partial<Example> & Pick<Statement, 'params'> = {},
  ): Example => ({
    title: text,
    statement: { query: lines.join('\n'), params: rest.params },
    view: rest.view,
  });

  const browse = [title, ...(parent ? [titleOf(parent)] : []), ...details.slice(0, 2)];
  const examples = [example(t('examples.browse'), [`select ${browse.join(', ')}`, from, `order by ${title}`])];
  if (children) {
    const count = `count(${pathText(children.name)})`;
    examples.push(
      example(t('examples.nested'), [
        `select ${title}, ${pathText(children.name)}`,
        from,
        `where exists(${pathText(children.name)})`,
      ]),
      example(t('examples.top'), [`select ${title}, ${count} as total`, from, 'order by total desc limit 10'], {
        view: 'chart',
      }),
    );
  }
  if (parent) {
    const lines = [
      `select ${titleOf(parent)}, count(*) as total`,
      from,
      `group by ${titleOf(parent)}`,
      'order by total desc',
    ];
    examples.push(example(t('examples.grouped'), lines, { view: 'chart' }));
  }
  for (const entity of catalog.entities) {
    const group = plainFields(entity).find((field) => field.type === 'enum');
    const amount = plainFields(entity).find((field) => field.type === 'numeric');
    if (!group || !amount) continue;
    const lines = [
      `select ${pathText(group.name)}, sum(${pathText(amount.name)}) as total`,
      `from ${pathText(entity.name)}`,
      `group by ${pathText(group.name)}`,
    ];
    examples.push(
      example(t('examples.sum'), lines, {
        view: 'chart',
      }),
    );
    break;
  }
  if (hub.fields.some(({ name, type, array }) => name === hub.titleField && type === 'text' && !array)) {
    const lines = ['select *', from, `where ${title} contains_ignore_case :search`];
    examples.push(example(t('examples.search'), lines, { params: { search: 'a' } }));
  }
  return examples;
}

function plainFields(entity: Entity): Field[] {
  return readableFields(entity).filter(
    ({ name, type, array, managed, unique }) =>
      name !== entity.titleField &&
      !entity.key.includes(name) &&
      !array &&
      !managed &&
      !unique &&
      type !== 'json' &&
      type !== 'binary',
  );
}
