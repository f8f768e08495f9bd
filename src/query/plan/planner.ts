import type { Catalog } from '../../catalog/catalog.js';
import type { Action, EntityModel } from '../../catalog/model.js';
import type { Roles } from '../../catalog/permissions.js';
import { refusal } from '../syntax/refusal.js';
import type { Expression, Located, Parameter } from '../syntax/tree.js';
import type { Aliases } from './aliases.js';
import { isGiven, noInputs, rawValue, written, type Inputs } from './inputs.js';
import type { Rule, Table } from './plan.js';
import type { QueryFunction } from './query-function.js';

/** What is the same for every query of an application. */
export interface Language {
  readonly catalog: Catalog;
  /** By name in lower case. */
  readonly functions: ReadonlyMap<string, QueryFunction>;
  readonly limits: { readonly maxDepth: number; readonly maxListItems: number };
  /** The rows on which the planner's roles may do the action. Absent: all. */
  readonly ruleFor: (planner: Planner, entity: EntityModel, action: Action) => Rule | undefined;
}

export type Assumption = (inputs: Inputs) => boolean;

/** Aliases and `*` let a short text stand for a great deal. */
const maxSteps = 50_000;
const charactersPerStep = 32;

/** The state of planning one query for one set of roles. */
export class Planner {
  /** The plan serves any later run for which all of these hold. */
  readonly assumptions: Assumption[] = [];
  readonly parameters = new Map<string, Parameter>();
  private readonly readRules = new Map<EntityModel, Rule | undefined>();
  private steps = 0;

  constructor(
    readonly language: Language,
    readonly roles: Roles,
    private inputs: Inputs,
  ) {}

  /** Lets the plan depend on a fact about this run's inputs, such as whether a parameter is null. */
  assume<Fact extends string | number | boolean | undefined>(observe: (inputs: Inputs) => Fact): Fact {
    const fact = observe(this.inputs);
    this.assumptions.push((inputs) => observe(inputs) === fact);
    return fact;
  }

  /** Counts a node, and asks for its parameter even if the node is later folded away. */
  visit(node: Expression): void {
    this.step(node, isGiven(node) ? Math.ceil(written(node).length / charactersPerStep) : 1);
    if (node.kind !== 'parameter' || this.parameters.has(node.name)) return;
    rawValue(node, this.inputs);
    this.parameters.set(node.name, node);
  }

  step(node: Located, weight = 1): void {
    this.steps += weight;
    if (this.steps > maxSteps) throw refusal('limit.parts', node, { limit: maxSteps });
  }

  /** A plan outlives its first run, and must not keep that run's parameters in memory. */
  finish(): void {
    this.inputs = noInputs;
  }

  readRule(entity: EntityModel): Rule | undefined {
    if (!this.readRules.has(entity)) this.readRules.set(entity, this.language.ruleFor(this, entity, 'read'));
    return this.readRules.get(entity);
  }
}

/** Where an expression stands. */
export interface Scope {
  readonly planner: Planner;
  /** Whose names it uses. */
  readonly table: Table;
  /** Collects the to-many steps of its paths, for the condition or aggregate around it. Absent: there may be none. */
  readonly crossed?: Map<string, Table>;
  /** Told of an aggregate over a group's rows. Absent: there may be none. */
  readonly onAggregate?: () => void;
  /**
   * The `count`, `sum`, `avg` or `min` around it. A condition on a to-many gives one value for each parent, which there would be
   * mistaken for one for each child, so it is refused.
   */
  readonly totalledBy?: string;
  readonly aliases?: Aliases;
  /** Inside a function or a sum, a field wins over an alias of the same name. */
  readonly fieldsFirst?: boolean;
}
