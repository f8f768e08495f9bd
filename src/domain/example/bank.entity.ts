import { Access, ROLE_POWER_USER, ROLE_USER, Validate } from 'keelson';
import { Column, Entity, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { z } from 'zod';
import { Organization } from './organization.entity.js';

@Entity('banks')
@Access({ read: [ROLE_USER], write: [ROLE_POWER_USER] })
export class Bank {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  @Column('text', { unique: true })
  @Validate(z.string().min(1).max(255))
  name!: string;

  @Column('text', { nullable: true })
  note!: string | null;

  @OneToMany(() => Organization, (organization) => organization.bank)
  organizations!: Relation<Organization>[];
}
