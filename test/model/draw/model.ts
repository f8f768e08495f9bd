import type { Random } from '../../query/support/random.js';
import type { Model } from '../model.js';
import { drawEntity } from './entities.js';
import { rareCases } from './rare-cases.js';
import { drawLink } from './relations.js';
import { drawAccess, drawHook, drawMemberRules } from './rules.js';

/** The names of the entities end with the seed, so that one application can serve several models. */
export function drawModel(random: Random, seed: number): Model {
  const names = ['Depot', 'Crate', 'Label', 'Route'].slice(0, 2 + random.below(3));
  const entities = names.map((name) => drawEntity(random, `${name}${seed}`));
  const model: Model = { entities, links: [] };
  for (const [at, entity] of entities.entries()) {
    if (at > 0) drawLink(random, model, entity, random.pick(entities.slice(0, at)));
    if (random.chance(30)) drawLink(random, model, entity, entity);
    if (random.chance(50)) drawLink(random, model, entity, random.pick(entities));
  }
  for (const [at, entity] of entities.entries()) {
    drawMemberRules(random, entity);
    if (at > 1 && random.chance(15)) continue;
    entity.access = drawAccess(random, entity);
    if (random.chance(25)) entity.hook = drawHook(random, entity);
  }
  // The extra turn leaves a model as it was drawn.
  rareCases[seed % (rareCases.length + 1)]?.(random, model);
  return model;
}
