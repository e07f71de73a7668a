import type { CType } from '../../src/effects/prototype.js';

export function spell(type: CType): string {
  if (type.kind === 'pointer') return `${type.constant ? 'const ' : ''}${spell(type.to)} *`;
  if (type.kind === 'float') return type.extended ? 'long double' : type.bits === 64 ? 'double' : 'float';
  return 'name' in type ? type.name : type.kind;
}
