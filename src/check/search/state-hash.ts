/** 64 bits, in two halves. */
export class StateHash {
  constructor(
    private low = 0,
    private high = 0,
  ) {}

  /** Adds a pair, or takes it out again. Order does not matter, so a hash can follow what it stands for. */
  toggle(key: number, value: number): void {
    const upper = Math.floor(key / 2 ** 32);
    this.low ^= mix(mix(mix(key + 1) + upper) + value);
    this.high ^= mix(mix(mix(value + 0x9e3779b9) ^ key) - upper);
  }

  /** Adds all of another hash, under a key. */
  include(key: number, other: StateHash): void {
    this.toggle(other.low * 2 ** 20 + key, other.high);
  }

  clone(): StateHash {
    return new StateHash(this.low, this.high);
  }

  toString(): string {
    return `${this.low} ${this.high}`;
  }
}

function mix(number: number): number {
  const first = Math.imul(number ^ (number >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}
