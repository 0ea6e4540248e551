/** A growable list of integers that hot loops refill without allocating. */
export class IntList {
  items = new Int32Array(64);
  length = 0;

  push(value: number): void {
    if (this.length === this.items.length) this.grow();
    this.items[this.length++] = value;
  }

  /** Makes room for `count` more, which the caller may then write to `items` directly. */
  reserve(count: number): void {
    while (this.length + count > this.items.length) this.grow();
  }

  private grow(): void {
    const larger = new Int32Array(this.items.length * 2);
    larger.set(this.items);
    this.items = larger;
  }
}
