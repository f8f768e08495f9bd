import { posix } from 'node:path';
import { packageName, type NewFile } from '../project.js';
import type { Named } from '../schema/model.js';
import { Code, decorator, decoratorText } from './decorators.js';
import type { Property } from './properties.js';

export interface EntitySource {
  readonly name: string;
  readonly table: Named;
  /** No migration of ours made the table. */
  readonly existing: boolean;
  readonly properties: readonly Property[];
}

const ownDecorators = ['Access', 'ExistingTable', 'Validate'];

/** Unformatted. `pathOf` gives the file of this entity and of those that it leads to. */
export function entityFile(entity: EntitySource, pathOf: (entityName: string) => string): NewFile {
  const { name, table, existing, properties } = entity;
  const path = pathOf(name);
  const administrators = [new Code('ROLE_ADMIN')];
  const classDecorators = [
    decorator('Entity', table.name, { schema: table.schema }),
    ...(existing ? [decorator('ExistingTable')] : []),
    ...properties.flatMap((property) => property.classDecorators ?? []),
    decorator('Access', { read: administrators, write: administrators }),
  ];
  const used = [
    ...new Set([...classDecorators, ...properties.flatMap((property) => property.decorators)].map((item) => item.name)),
  ];
  const targets = [...new Set(properties.flatMap(({ target }) => target ?? []))];
  const builtIn = targets.filter((target) => pathOf(target) === packageName);
  const specifier = (file: string): string =>
    posix
      .relative(posix.dirname(path), file)
      .replace(/^(?!\.\.\/)/, './')
      .replace(/\.ts$/, '.js');
  const importOf = (names: readonly string[], from: string): string =>
    `import { ${names.join(', ')} } from ${JSON.stringify(from)};`;
  const fromTypeorm = used.filter((item) => !ownDecorators.includes(item)).sort();
  const imports = [
    importOf([...used.filter((item) => ownDecorators.includes(item)), 'ROLE_ADMIN', ...builtIn].sort(), packageName),
    importOf(targets.length > 0 ? [...fromTypeorm, 'type Relation'] : fromTypeorm, 'typeorm'),
    ...(used.includes('Validate') ? [importOf(['z'], 'zod')] : []),
    ...targets
      .filter((target) => target !== name && !builtIn.includes(target))
      .map((target) => ({ target, from: specifier(pathOf(target)) }))
      .sort((a, b) => (a.from < b.from ? -1 : 1))
      .map(({ target, from }) => importOf([target], from)),
  ];
  const declarations = properties.flatMap(({ declaration }) => declaration ?? []);
  const body = `export class ${name} {\n${properties.map(propertyText).join('\n\n')}\n}`;
  const parts = [imports, declarations, [...classDecorators.map(decoratorText), body]];
  return { path, text: parts.map((lines) => lines.join('\n')).join('\n\n') };
}

function propertyText({ name, type, decorators, comment }: Property): string {
  return [...(comment ? [`/** ${comment} */`] : []), ...decorators.map(decoratorText), `${name}!: ${type};`].join('\n');
}
