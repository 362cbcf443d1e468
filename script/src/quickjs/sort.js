// The native back end's sort, so that both call a comparison in the same order even if it is inconsistent.
{
  const { sort } = Array.prototype, { min } = Math, { from } = Array, RUN = 64;

  function insertionSort(items, isBefore) {
    if (items.length < 2) return items;
    const descends = isBefore(items[1], items[0]);
    let end = 2;
    while (end < items.length && isBefore(items[end], items[end - 1]) === descends) end++;
    const sorted = descends ? items.slice(0, end).reverse() : items.slice(0, end);
    for (; end < items.length; end++) {
      let low = 0;
      for (let high = end; low < high; ) {
        const middle = (low + high) >> 1;
        if (isBefore(items[end], sorted[middle])) high = middle;
        else low = middle + 1;
      }
      sorted.splice(low, 0, items[end]);
    }
    return sorted;
  }

  Array.prototype.sort = function (compare) {
    if (typeof compare !== "function") return sort.call(this, compare);
    const length = this.length, isBefore = (later, earlier) => +compare(later, earlier) < 0, unsorted = [];
    let items = [], present = 0;
    for (let index = 0; index < length; index++) {
      if (index in this) present++;
      if (this[index] !== undefined) unsorted.push(this[index]);
    }
    for (let start = 0; start < unsorted.length; start += RUN) {
      items.push(...insertionSort(unsorted.slice(start, start + RUN), isBefore));
    }
    for (let width = RUN; width < items.length; width *= 2) {
      const merged = [];
      for (let start = 0; start < items.length; start += 2 * width) {
        const middle = min(start + width, items.length), end = min(middle + width, items.length);
        for (let left = start, right = middle; left < middle || right < end; ) {
          const takesRight = left === middle || (right < end && isBefore(items[right], items[left]));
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
