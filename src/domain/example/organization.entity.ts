import { Access, FieldAccess, ROLE_POWER_USER, ROLE_USER, User, Validate } from 'keelson';
import {
  Column,
  CreateDateColumn,
  Entity,
  Index,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  VersionColumn,
  type Relation,
} from 'typeorm';
import { z } from 'zod';
import { Account } from './account.entity.js';
import { Bank } from './bank.entity.js';
import { Tag } from './tag.entity.js';

@Entity('organizations')
// Lists come in the order of the key. With it in the index, a page of a bank's rows reads no row beyond the page.
@Index(['bank', 'id'])
@Index(['parent', 'id'])
@Access({
  read: [ROLE_USER],
  write: [ROLE_POWER_USER, { role: ROLE_USER, may: ['SET'], where: 'owner.id = :currentUserId' }],
})
export class Organization {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  @Column('text')
  @Validate(z.string().min(1))
  name!: string;

  @Column('text', { nullable: true, unique: true })
  @FieldAccess({ read: [ROLE_POWER_USER] })
  @Validate(z.string().max(255))
  taxId!: string | null;

  @Column('date', { nullable: true })
  foundedOn!: string | null;

  @Column('integer', { nullable: true })
  employees!: number | null;

  @Column('boolean', { default: true })
  active!: boolean;

  @CreateDateColumn({ type: 'timestamptz' })
  createdAt!: Date;

  @VersionColumn({ default: 1 })
  version!: number;

  @ManyToOne(() => Bank, (bank) => bank.organizations)
  bank!: Relation<Bank> | null;

  @ManyToOne(() => Organization, (parent) => parent.children)
  parent!: Relation<Organization> | null;

  @OneToMany(() => Organization, (child) => child.parent)
  children!: Relation<Organization>[];

  /** Only administrators read User, so only they see this relation. Row rules use it all the same. */
  @ManyToOne(() => User, { onDelete: 'SET NULL' })
  @Index()
  owner!: Relation<User> | null;

  @OneToMany(() => Account, (account) => account.organization)
  accounts!: Relation<Account>[];

  @ManyToMany(() => Tag, (tag) => tag.organizations)
  @JoinTable({
    name: 'organization_tags',
    joinColumn: { name: 'organization_id' },
    inverseJoinColumn: { name: 'tag_id' },
  })
  tags!: Relation<Tag>[];
}
