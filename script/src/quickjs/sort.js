// The native back end's merge sort, so that both call a comparison in the same order even if it is inconsistent.
{
  const { sort } = Array.prototype, { min } = Math, { from } = Array;

  Array.prototype.sort = function (compare) {
    if (typeof compare !== "function") return sort.call(this, compare);
    const length = this.length;
    let items = [], present = 0;
    for (let index = 0; index < length; index++) {
      if (index in this) present++;
      if (this[index] !== undefined) items.push(this[index]);
    }
    for (let width = 1; width < items.length; width *= 2) {
      const merged = [];
      for (let start = 0; start < items.length; start += 2 * width) {
        const middle = min(start + width, items.length), end = min(middle + width, items.length);
        for (let left = start, right = middle; left < middle || right < end; ) {
          const takesRight = left === middle || (right < end && +compare(items[left], items[right]) > 0);
          merged.push(items[takesRight ? right++ : left++]);
        }
      }
      items = merged;
    }
    for (let index = 0; index < length; index++) {
      if (index < present) this[index] = items[index];
      else delete this[index];
    }
    return this;
  };

  Array.prototype.toSorted = function (compare) {
    return from(this).sort(compare);
  };
}
