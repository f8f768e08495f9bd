import { Access, ROLE_POWER_USER, ROLE_USER, Validate } from 'keelson';
import { Column, Entity, Index, ManyToOne, PrimaryGeneratedColumn, VersionColumn, type Relation } from 'typeorm';
import { z } from 'zod';
import { Organization } from './organization.entity.js';

export const currencies = ['EUR', 'GBP', 'USD'] as const;
export type Currency = (typeof currencies)[number];

@Entity('accounts')
@Index(['organization', 'id'])
@Access({
  read: [ROLE_POWER_USER, { role: ROLE_USER, where: 'organization.owner.id = :currentUserId' }],
  write: [ROLE_POWER_USER],
})
export class Account {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  @Column('text', { unique: true })
  @Validate(z.string().min(1).max(255))
  number!: string;

  @Column('enum', { enum: currencies, enumName: 'currency' })
  currency!: Currency;

  /** A string, because a JavaScript number cannot hold every amount exactly. */
  @Column('numeric', { precision: 20, scale: 2, default: 0 })
  @Validate(z.string().refine((amount) => amount !== 'NaN', 'values.number'))
  balance!: string;

  @VersionColumn({ default: 1 })
  version!: number;

  @ManyToOne(() => Organization, (organization) => organization.accounts, { nullable: false })
  organization!: Relation<Organization>;
}
