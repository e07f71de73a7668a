const MIN_CAPACITY = 256;

/** A column of 32-bit numbers that grows as rows are added. Room that is never written takes no memory. */
export class Column {
  length = 0;
  private values: Uint32Array;

  constructor(expectedLength = 0) {
    this.values = new Uint32Array(Math.max(MIN_CAPACITY, expectedLength));
  }

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Uint32Array(this.length * 2);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  finish(): Uint32Array {
    return this.values.subarray(0, this.length);
  }
}
