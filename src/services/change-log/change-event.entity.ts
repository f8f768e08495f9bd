import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';
import { Access, AsNumber, ROLE_ADMIN } from '../../catalog/index.js';
import { operators, type Operator } from '../../catalog/model.js';

/** One change to one row, recorded in the transaction that made it. */
@Entity('keelson_change_events')
@Index(['entity', 'entityId'])
@Access({ read: [ROLE_ADMIN] })
export class ChangeEvent {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' })
  @AsNumber()
  id!: string;

  @Column('timestamptz', { default: () => 'now()' })
  at!: Date;

  /** `client:<id>` for a client's own token. */
  @Column('text')
  username!: string;

  @Column('text')
  entity!: string;

  /** The key as text. A composite key is a JSON array of texts. */
  @Column('text')
  entityId!: string;

  @Column('enum', { enum: operators, enumName: 'keelson_operator' })
  operator!: Operator;

  @Column('jsonb', { nullable: true })
  before!: object | null;

  @Column('jsonb', { nullable: true })
  after!: object | null;
}
