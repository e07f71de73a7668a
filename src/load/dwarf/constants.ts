/** Numbers from the DWARF 5 specification and its GNU extensions, under the names that they have there. */

export const DW_UT = { compile: 1, type: 2, partial: 3, skeleton: 4, split_compile: 5, split_type: 6 } as const;

export const DW_TAG = {
  array_type: 0x01,
  class_type: 0x02,
  formal_parameter: 0x05,
  lexical_block: 0x0b,
  pointer_type: 0x0f,
  reference_type: 0x10,
  compile_unit: 0x11,
  structure_type: 0x13,
  subroutine_type: 0x15,
  union_type: 0x17,
  unspecified_parameters: 0x18,
  inlined_subroutine: 0x1d,
  ptr_to_member_type: 0x1f,
  subrange_type: 0x21,
  subprogram: 0x2e,
  variable: 0x34,
  namespace: 0x39,
  rvalue_reference_type: 0x42,
  skeleton_unit: 0x4a,
  GNU_formal_parameter_pack: 0x4108,
} as const;

export const DW_AT = {
  location: 0x02,
  name: 0x03,
  byte_size: 0x0b,
  stmt_list: 0x10,
  low_pc: 0x11,
  high_pc: 0x12,
  comp_dir: 0x1b,
  lower_bound: 0x22,
  upper_bound: 0x2f,
  abstract_origin: 0x31,
  count: 0x37,
  frame_base: 0x40,
  specification: 0x47,
  type: 0x49,
  ranges: 0x55,
  linkage_name: 0x6e,
  str_offsets_base: 0x72,
  addr_base: 0x73,
  rnglists_base: 0x74,
  dwo_name: 0x76,
  loclists_base: 0x8c,
  MIPS_linkage_name: 0x2007,
  GNU_dwo_name: 0x2130,
  GNU_addr_base: 0x2133,
} as const;

export const DW_FORM = { indirect: 0x16, implicit_const: 0x21 } as const;

export const DW_OP = {
  addr: 0x03,
  plus_uconst: 0x23,
  reg0: 0x50,
  reg31: 0x6f,
  breg0: 0x70,
  breg31: 0x8f,
  fbreg: 0x91,
  call_frame_cfa: 0x9c,
  addrx: 0xa1,
  GNU_addr_index: 0xfb,
} as const;

export const DW_RLE = {
  end_of_list: 0,
  base_addressx: 1,
  startx_endx: 2,
  startx_length: 3,
  offset_pair: 4,
  base_address: 5,
  start_end: 6,
  start_length: 7,
} as const;

export const DW_LLE = {
  end_of_list: 0,
  base_addressx: 1,
  startx_endx: 2,
  startx_length: 3,
  offset_pair: 4,
  default_location: 5,
  base_address: 6,
  start_end: 7,
  start_length: 8,
  GNU_view_pair: 9,
} as const;

export const DW_LNS = {
  extended: 0,
  copy: 1,
  advance_pc: 2,
  advance_line: 3,
  set_file: 4,
  const_add_pc: 8,
  fixed_advance_pc: 9,
} as const;

export const DW_LNE = { end_sequence: 1, set_address: 2, define_file: 3 } as const;

export const DW_LNCT = { path: 1, directory_index: 2 } as const;
