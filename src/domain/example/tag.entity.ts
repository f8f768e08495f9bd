import { Access, ROLE_POWER_USER, ROLE_USER, Validate } from 'keelson';
import { Column, Entity, ManyToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { z } from 'zod';
import { Organization } from './organization.entity.js';

@Entity('tags')
@Access({ read: [ROLE_USER], write: [ROLE_POWER_USER] })
export class Tag {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  @Column('text', { unique: true })
  @Validate(z.string().min(1).max(255))
  name!: string;

  @ManyToMany(() => Organization, (organization) => organization.tags, { onDelete: 'CASCADE', onUpdate: 'CASCADE' })
  organizations!: Relation<Organization>[];
}
