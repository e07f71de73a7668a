/** A 64-bit address in two's complement: negative from 2^63 up. All addresses of one run have the same sign. */
export type AddressColumn = number;
