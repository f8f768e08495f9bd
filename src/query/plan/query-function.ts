import type { ScalarType } from '../../catalog/model.js';

type Plain = Exclude<ScalarType, 'enum'>;

/** `number` takes any kind of number, `any` takes anything as its text, and all `same` operands share one type. */
export type ParameterType = Plain | 'number' | 'any' | 'same';

export interface FunctionDefinition<Parameters extends readonly ParameterType[]> {
  /** Letters, digits and `_`. Queries may write it in any case. */
  readonly name: string;
  readonly parameters: Parameters;
  /** `same` is the type of the first operand. */
  readonly returns: Plain | 'same';
  /** Makes a PostgreSQL expression from the SQL of the operands, which holds placeholders and never a caller's text. */
  readonly sql: (...operands: { -readonly [Index in keyof Parameters]: string }) => string;
  /** How many of the last parameters may be left out. */
  readonly optional?: number;
  /** The last parameter may be repeated. */
  readonly repeats?: boolean;
  /** No operand can make it raise an error. The planner may then apply it before the row rules, which can be faster. */
  readonly neverFails?: boolean;
}

/** As many as PostgreSQL lets a function have. */
const mostOperands = 100;

export class QueryFunction {
  readonly name: string;
  readonly parameters: readonly ParameterType[];
  readonly returns: Plain | 'same';
  readonly sql: (...operands: string[]) => string;
  readonly fewest: number;
  readonly most: number;
  readonly neverFails: boolean;

  constructor(definition: FunctionDefinition<readonly ParameterType[]>) {
    this.name = definition.name;
    this.parameters = definition.parameters;
    this.returns = definition.returns;
    this.sql = definition.sql;
    this.fewest = this.parameters.length - (definition.optional ?? 0);
    this.most = definition.repeats ? mostOperands : this.parameters.length;
    this.neverFails = definition.neverFails ?? false;
  }
}

/** Adds a function to the query language. Export the result from any file in src/domain. */
export function defineFunction<const Parameters extends readonly ParameterType[]>(
  definition: FunctionDefinition<Parameters>,
): QueryFunction {
  return new QueryFunction(definition as unknown as FunctionDefinition<readonly ParameterType[]>);
}
