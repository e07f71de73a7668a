/** Keeps the values that were last asked for, up to a number of them. */
export class Recent<Key, Value> {
  private young = new Map<Key, Value>();
  private old = new Map<Key, Value>();

  constructor(private readonly kept: number) {}

  get(key: Key, make: () => Value): Value {
    const known = this.young.get(key);
    if (known !== undefined) return known;
    const value = this.old.get(key) ?? make();
    if (2 * this.young.size >= this.kept) [this.old, this.young] = [this.young, new Map()];
    this.young.set(key, value);
    return value;
  }

  peek(key: Key): Value | undefined {
    return this.young.get(key) ?? this.old.get(key);
  }
}
