import type { ByteReader } from '../byte-reader.js';
import type { Arch } from '../image.js';

/** As much of a row of the DWARF call frame table as tells whether a frame is set up. */
export interface FrameState {
  /** -1 when an expression computes the canonical frame address. */
  cfaRegister: number;
  cfaOffset: number;
  /** A bit for each register whose caller's value is kept elsewhere. High numbers share bits with low ones. */
  saved: number;
  returnAddressSigned: boolean;
}

export const EMPTY_FRAME: Readonly<FrameState> = {
  cfaRegister: -1,
  cfaOffset: 0,
  saved: 0,
  returnAddressSigned: false,
};

/** What a call leaves: the stack pointer's DWARF number, and on x86 a pushed return address. */
export const AFTER_CALL: Record<Arch, Omit<FrameState, 'returnAddressSigned'>> = {
  'x86-64': { cfaRegister: 7, cfaOffset: 8, saved: 1 << 16 },
  x86: { cfaRegister: 4, cfaOffset: 4, saved: 1 << 8 },
  aarch64: { cfaRegister: 31, cfaOffset: 0, saved: 0 },
  arm: { cfaRegister: 13, cfaOffset: 0, saved: 0 },
};

const OPERAND_MASK = 0x3f;
const DW_CFA = {
  nop: 0x00,
  set_loc: 0x01,
  advance_loc1: 0x02,
  advance_loc2: 0x03,
  advance_loc4: 0x04,
  offset_extended: 0x05,
  restore_extended: 0x06,
  undefined: 0x07,
  same_value: 0x08,
  register: 0x09,
  remember_state: 0x0a,
  restore_state: 0x0b,
  def_cfa: 0x0c,
  def_cfa_register: 0x0d,
  def_cfa_offset: 0x0e,
  def_cfa_expression: 0x0f,
  expression: 0x10,
  offset_extended_sf: 0x11,
  def_cfa_sf: 0x12,
  def_cfa_offset_sf: 0x13,
  val_offset: 0x14,
  val_offset_sf: 0x15,
  val_expression: 0x16,
  AARCH64_negate_ra_state_with_pc: 0x2c,
  AARCH64_negate_ra_state: 0x2d,
  GNU_args_size: 0x2e,
  GNU_negative_offset_extended: 0x2f,
  advance_loc: 0x40,
  offset: 0x80,
  restore: 0xc0,
} as const;

export function isFreshCall(state: FrameState, arch: Arch): boolean {
  const fresh = AFTER_CALL[arch];
  return (
    state.cfaRegister === fresh.cfaRegister &&
    state.cfaOffset === fresh.cfaOffset &&
    (state.saved & ~fresh.saved) === 0 &&
    !state.returnAddressSigned
  );
}

/** Runs call frame instructions, up to the offset `end`, until one moves on from the first address. */
export function firstRow(
  reader: ByteReader,
  end: number,
  initial: FrameState,
  dataAlignment: number,
  remembered: FrameState[] = [],
): FrameState {
  let state = { ...initial };
  while (reader.offset < end) {
    const opcode = reader.u8();
    if (advances(opcode, reader)) break;
    if (opcode === DW_CFA.remember_state) remembered.push({ ...state });
    else if (opcode === DW_CFA.restore_state) state = remembered.pop() ?? state;
    else if (!defineFrameAddress(opcode, reader, state, dataAlignment)) defineRegister(opcode, reader, state);
  }
  return state;
}

/** Every row, in order. Compilers never set a row's address outright, so that operand is not stepped over. */
export function allRows(reader: ByteReader, end: number, initial: FrameState, dataAlignment: number): FrameState[] {
  const rows: FrameState[] = [];
  const remembered: FrameState[] = [];
  do rows.push(firstRow(reader, end, rows.at(-1) ?? initial, dataAlignment, remembered));
  while (reader.offset < end);
  return rows;
}

/** An advance by zero is consumed, and then acts as a no-op. */
function advances(opcode: number, reader: ByteReader): boolean {
  if (opcode === DW_CFA.advance_loc1) return reader.u8() > 0;
  if (opcode === DW_CFA.advance_loc2) return reader.u16() > 0;
  if (opcode === DW_CFA.advance_loc4) return reader.u32() > 0;
  return opcode === DW_CFA.set_loc || (opcode > DW_CFA.advance_loc && opcode < DW_CFA.offset);
}

function defineFrameAddress(opcode: number, reader: ByteReader, state: FrameState, dataAlignment: number): boolean {
  switch (opcode) {
    case DW_CFA.def_cfa:
      state.cfaRegister = reader.uleb128();
      state.cfaOffset = reader.uleb128();
      return true;
    case DW_CFA.def_cfa_sf:
      state.cfaRegister = reader.uleb128();
      state.cfaOffset = reader.sleb128() * dataAlignment;
      return true;
    case DW_CFA.def_cfa_register:
      state.cfaRegister = reader.uleb128();
      return true;
    case DW_CFA.def_cfa_offset:
      state.cfaOffset = reader.uleb128();
      return true;
    case DW_CFA.def_cfa_offset_sf:
      state.cfaOffset = reader.sleb128() * dataAlignment;
      return true;
    case DW_CFA.def_cfa_expression:
      reader.skip(reader.uleb128());
      state.cfaRegister = -1;
      return true;
    default:
      return false;
  }
}

function defineRegister(opcode: number, reader: ByteReader, state: FrameState): void {
  switch (opcode & ~OPERAND_MASK || opcode) {
    case DW_CFA.offset:
      state.saved |= 1 << (opcode & OPERAND_MASK);
      reader.uleb128();
      break;
    case DW_CFA.offset_extended:
    case DW_CFA.offset_extended_sf:
    case DW_CFA.GNU_negative_offset_extended:
    case DW_CFA.register:
      state.saved |= 1 << reader.uleb128();
      reader.uleb128();
      break;
    case DW_CFA.expression:
    case DW_CFA.val_expression:
      state.saved |= 1 << reader.uleb128();
      reader.skip(reader.uleb128());
      break;
    case DW_CFA.restore:
      state.saved &= ~(1 << (opcode & OPERAND_MASK));
      break;
    case DW_CFA.restore_extended:
    case DW_CFA.undefined:
    case DW_CFA.same_value:
      state.saved &= ~(1 << reader.uleb128());
      break;
    case DW_CFA.AARCH64_negate_ra_state:
    case DW_CFA.AARCH64_negate_ra_state_with_pc:
      state.returnAddressSigned = !state.returnAddressSigned;
      break;
    // Some compilers use these to state the caller's stack pointer, which saves nothing.
    case DW_CFA.val_offset:
    case DW_CFA.val_offset_sf:
      reader.uleb128();
      reader.uleb128();
      break;
    case DW_CFA.GNU_args_size:
      reader.uleb128();
      break;
    case DW_CFA.nop:
    case DW_CFA.advance_loc:
    case DW_CFA.advance_loc1:
    case DW_CFA.advance_loc2:
    case DW_CFA.advance_loc4:
      break;
    default:
      throw reader.malformed(`has the unknown call frame instruction 0x${opcode.toString(16)}`);
  }
}
