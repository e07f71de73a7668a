import { branch, immediate, LayoutTable, literal, offset, rotateRight, signed } from './layout.js';

/** ARMExpandImm. */
const expand = (raw: number) => rotateRight(raw & 0xff, (raw >> 8) * 2);

/** H:imm24, where H picks the halfword. */
const exchangeDistance = (raw: number) => signed(raw, 24) * 4 + (raw >> 24) * 2;

export const A32_LAYOUTS = new LayoutTable([
  ['1111 101i iiii iiii iiii iiii iiii iiii', branch(exchangeDistance)], // blx
  ['1111 010. u101 1111 1111 iiii iiii iiii', literal()], // pld, pli
  ['1111 010. u.01 .... 1111 iiii iiii iiii', offset()],
  ['1111'], // the other unconditional instructions
  ['.... 101. iiii iiii iiii iiii iiii iiii', branch((raw) => signed(raw, 24) * 4)], // b, bl
  ['.... 1111 iiii iiii iiii iiii iiii iiii', immediate()], // svc
  ['.... 0111 1111 iiii iiii iiii 1111 iiii', immediate()], // udf
  ['.... 0001 0010 iiii iiii iiii 0111 iiii', immediate()], // bkpt
  ['.... 0011 0.00 iiii .... iiii iiii iiii', immediate()], // movw, movt
  ['.... 0011 0.10'], // msr, hints
  ['.... 0010 1000 1111 .... iiii iiii iiii', { role: 'address', value: expand }], // adr
  ['.... 0010 0100 1111 .... iiii iiii iiii', { role: 'address', value: (raw) => -expand(raw) }],
  ['.... 0010 1000 1110 1111 0000 0000 0000'], // add pc, lr, #0
  ['.... 001. .... .... .... 0000 iiii iiii', immediate()], // data processing
  ['.... 001. .... .... .... iiii iiii iiii', { role: 'immediate', value: expand, rotated: true, standIn: 0xfff }],
  ['.... 0001 101. 0000 .... 0000 0..0'], // mov, rrx, shifts by 32
  ['.... 0001 101. 0000 .... iiii i..0', immediate()], // lsl, lsr, asr, ror
  ['.... 0100 1001 1101 .... 0000 0000 0100'], // pop of one register
  ['.... 0101 0010 1101 .... 0000 0000 0100'], // push of one register
  ['.... 0101 u.0. 1111 .... iiii iiii iiii', literal()], // words and bytes
  ['.... 010. u... .... .... iiii iiii iiii', offset()],
  ['.... 000. .... .... .... .... 1001'], // multiplies, exclusives
  ['.... 0001 u10. 1111 .... iiii 1..1 iiii', literal()], // halfwords, signed bytes, doublewords
  ['.... 000. u1.. .... .... iiii 1..1 iiii', offset()],
  ['.... 1101 u.0. 1111 .... 101. iiii iiii', literal(4)], // vldr, vstr
  ['.... 1101 u.0. .... .... 101. iiii iiii', offset(4)],
  ['.... 1101 u.0. 1111 .... 1001 iiii iiii', literal(2)], // of half precision
  ['.... 1101 u.0. .... .... 1001 iiii iiii', offset(2)],
]);
