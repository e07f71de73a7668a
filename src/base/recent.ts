/** Keeps the values that were last asked for, up to a total weight. Without `weigh`, each weighs 1. */
export class Recent<Key, Value> {
  private young = new Map<Key, Value>();
  private old = new Map<Key, Value>();
  private weight = 0;

  constructor(
    private readonly kept: number,
    private readonly weigh: (value: Value) => number = () => 1,
  ) {}

  get(key: Key, make: () => Value): Value {
    const known = this.young.get(key);
    if (known !== undefined) return known;
    const value = this.old.get(key) ?? make();
    if (2 * this.weight >= this.kept) [this.old, this.young, this.weight] = [this.young, new Map(), 0];
    this.young.set(key, value);
    this.weight += this.weigh(value);
    return value;
  }

  peek(key: Key): Value | undefined {
    return this.young.get(key) ?? this.old.get(key);
  }

  /** The value, which is no longer kept. */
  take(key: Key): Value | undefined {
    const value = this.peek(key);
    if (this.young.delete(key)) this.weight -= this.weigh(value!);
    this.old.delete(key);
    return value;
  }
}
