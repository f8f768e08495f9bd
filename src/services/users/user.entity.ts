import { Column, Entity, JoinTable, ManyToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { z } from 'zod';
import { Access, ROLE_ADMIN, Validate, WriteOnly } from '../../catalog/index.js';
import { Authority } from './authority.entity.js';

@Entity('users')
@Access({ read: [ROLE_ADMIN], write: [ROLE_ADMIN] })
export class User {
  @PrimaryGeneratedColumn('identity', { name: 'user_id' })
  id!: number;

  @Column('varchar', { length: 255, unique: true })
  @Validate(z.string().min(1))
  username!: string;

  @Column('boolean', { default: true })
  enabled!: boolean;

  /** Written as plain text, stored as a hash. */
  @Column('text', { select: false })
  @WriteOnly()
  password!: string;

  @ManyToMany(() => Authority)
  @JoinTable({
    name: 'user_authorities',
    joinColumn: { name: 'user_id' },
    inverseJoinColumn: { name: 'authority_id' },
  })
  authorities!: Relation<Authority>[];
}
