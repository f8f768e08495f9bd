import { inspect } from 'node:util';

// Classes and decorators as data, so that one description gives both the real classes and their source text.

export interface Decorator {
  make: (...args: never[]) => unknown;
  args: unknown[];
}

export interface Property {
  name: string;
  decorators: Decorator[];
}

export interface ClassDeclaration {
  name: string;
  base?: string;
  decorators: Decorator[];
  properties: Property[];
}

export type Classes = Map<string, new () => object>;

export const decorator = (make: Decorator['make'], ...args: unknown[]): Decorator => ({ make, args });

/** Stands for the argument `() => SomeClass`. */
export class ClassReference {
  constructor(readonly name: string) {}

  [inspect.custom]() {
    return `() => ${this.name}`;
  }
}

/** A base class must come before the classes that extend it. */
export function buildClasses(declarations: ClassDeclaration[]): Classes {
  const classes: Classes = new Map();
  const run = ({ make, args }: Decorator, ...target: unknown[]) => {
    const given = args.map((arg) => (arg instanceof ClassReference ? () => classes.get(arg.name) : arg));
    (make(...(given as never[])) as (...target: unknown[]) => void)(...target);
  };
  for (const { name, base, decorators, properties } of declarations) {
    const Base = classes.get(base ?? '');
    // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- the decorators below give it its members
    const type = Object.defineProperty(Base ? class extends Base {} : class {}, 'name', { value: name });
    classes.set(name, type);
    for (const property of properties) for (const each of property.decorators) run(each, type.prototype, property.name);
    for (const each of decorators) run(each, type);
  }
  return classes;
}

export function sourceOf(declarations: ClassDeclaration[]) {
  const show = (arg: unknown) => inspect(arg, { depth: null, breakLength: Infinity, compact: true });
  const text = ({ make, args }: Decorator) => `@${make.name}(${args.map(show).join(', ')})`;
  const lines = declarations.flatMap(({ name, base, decorators, properties }) => [
    ...decorators.map(text),
    `class ${name}${base ? ` extends ${base}` : ''} {`,
    ...properties.map((property) => `  ${property.decorators.map(text).join(' ')} ${property.name};`),
    '}',
  ]);
  return lines.join('\n');
}
